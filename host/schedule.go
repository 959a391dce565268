package host

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/geohost/geohost/internal/format/read"
)

// planJobs checks every job without reading any data, and returns them in the order in which they run.
// If prefetch is set, the plugins and the reading that they will need start meanwhile.
func (h *Host) planJobs(ctx context.Context, prefetch bool) ([]*job, error) {
	h.linkJobs()
	if err := h.checkPaths(); err != nil {
		return nil, err
	}
	order, err := h.jobOrder()
	if err != nil {
		return nil, err
	}
	if prefetch {
		for _, spec := range h.pipeline.Jobs {
			h.prefetchJob(spec)
		}
	}
	var jobs []*job
	for _, i := range order {
		j, err := h.planJob(ctx, i)
		if err != nil {
			return nil, err
		}
		if err := h.linkResult(j, i); err != nil {
			return nil, err
		}
		jobs = append(jobs, j)
	}
	return jobs, h.checkInputs(jobs)
}

// runJobs runs planned jobs in order. Each is prepared as early as its data allows, so that its faults show early.
func (h *Host) runJobs(ctx context.Context, jobs []*job) error {
	defer clear(h.sources)
	for i, j := range jobs {
		if !j.prepared {
			if err := h.prepareJobs(ctx, jobs[i:]); err != nil {
				return err
			}
		}
		if err := h.runJob(ctx, j); err != nil {
			return err
		}
		if j.result != nil {
			j.result.done = true
		}
		j.oracles, j.queries, j.audit, j.neighbors, j.kept = nil, queries{}, nil, rowText{}, rowText{}
		// What the last job uses stays for [Host.Oracle], until the host is closed.
		if rest := jobs[i+1:]; len(rest) > 0 {
			if err := h.releaseAllBut(rest); err != nil {
				return err
			}
		}
	}
	return nil
}

// prepareJobs opens the oracles of the jobs that wait for no result. Afterwards rows
// stay in memory only if they serve as queries, or if a job that still waits will need them.
func (h *Host) prepareJobs(ctx context.Context, jobs []*job) error {
	var ready []*job
	var neededLater []string
	for _, j := range jobs {
		switch data := h.dataOf(j.spec); {
		case j.prepared:
		case slices.ContainsFunc(data, h.isAwaited):
			neededLater = append(neededLater, data...)
		default:
			ready = append(ready, j)
			h.prefetchJob(j.spec)
		}
	}
	h.planReading(ctx, jobs)
	for _, j := range ready {
		if err := h.prepareJob(ctx, j); err != nil {
			return err
		}
		if err := h.checkQuerySpace(j); err != nil {
			return err
		}
		j.prepared = true
	}
	maps.DeleteFunc(h.sources, func(name string, _ *reading) bool { return !slices.Contains(neededLater, name) })
	return nil
}

// releaseAllBut closes the oracles, and drops the results, that neither these jobs nor a caller of [Host.Oracle] can use.
func (h *Host) releaseAllBut(jobs []*job) error {
	nodes := slices.Clone(h.handedOut)
	needed := map[*result]bool{}
	for _, j := range jobs {
		nodes = append(nodes, j.inputs...)
		for _, name := range h.dataOf(j.spec) {
			needed[h.resultOf(name)] = true
		}
	}
	for _, r := range h.results {
		if !needed[r] {
			r.table, r.lineage = read.Table{}, nil
		}
	}
	return h.closeOraclesBut(withInputs(nodes))
}

// withInputs returns the nodes and all beneath them, each once.
func withInputs(nodes []*oracleNode) (all []*oracleNode) {
	var visit func(nodes []*oracleNode)
	visit = func(nodes []*oracleNode) {
		for _, node := range nodes {
			if !slices.Contains(all, node) {
				all = append(all, node)
				visit(node.inputs)
			}
		}
	}
	visit(nodes)
	return all
}

// closeOraclesBut closes every other open oracle, each before its inputs.
func (h *Host) closeOraclesBut(spared []*oracleNode) error {
	var errs []error
	for _, node := range slices.Backward(h.opened) {
		if !slices.Contains(spared, node) {
			errs = append(errs, closeOracle(node.oracle))
			node.oracle = nil
		}
	}
	h.opened = slices.DeleteFunc(h.opened, func(node *oracleNode) bool { return node.oracle == nil })
	return errors.Join(errs...)
}
