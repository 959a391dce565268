package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// Check refuses what [Host.Run] would refuse before it reads data, and validates every oracle. It reads no data,
// which need not exist yet, and leaves no file. It returns the pipeline's graph: a line for each oracle
// and job, after the lines that it depends on. A note says which file each pin covers.
func (h *Host) Check(ctx context.Context) (graph []string, err error) {
	defer report.Recover(&err)
	jobs, err := h.planJobs(ctx, false)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(h.pipeline.Data)) {
		switch err := h.findFiles(name); {
		case errors.Is(err, fs.ErrNotExist):
			sdk.Notef(ctx, "data.%s: %s does not exist yet", name, h.pipeline.Data[name].Path)
		case err != nil:
			return nil, report.Blame("data."+name+".path", err)
		}
	}
	oracles := slices.Sorted(maps.Keys(h.pipeline.Oracles))
	for _, name := range oracles {
		if _, err := h.planOracle(ctx, name); err != nil {
			return nil, err
		}
	}
	shown := map[*job]bool{}
	shownOracles := map[string]bool{}
	waits := func(data string) bool { return h.resultOf(data) != nil && !shown[h.resultOf(data).job] }
	// showOracles adds those of the named oracles that wait for no job, each after its inputs.
	var showOracles func(names []string)
	showOracles = func(names []string) {
		for _, name := range names {
			if shownOracles[name] || slices.ContainsFunc(h.dataOf(config.Job{Oracle: name}), waits) {
				continue
			}
			shownOracles[name] = true
			spec, node := h.pipeline.Oracles[name], h.oracles[name]
			showOracles(spec.From)
			graph = append(graph, fmt.Sprintf("%s -> %s: %s, offering %v", h.sourcesOf(spec.From, spec.Data), name, node.spec.Kind, node.offer.Capabilities))
		}
	}
	showOracles(oracles)
	for _, j := range jobs {
		for _, node := range withInputs(j.inputs) {
			if err := h.checkStatedSpace(ctx, node.spec.Data); err != nil {
				return nil, err
			}
		}
		if err := h.tryOutput(ctx, *j); err != nil {
			return nil, err
		}
		graph, shown[j] = append(graph, h.describeJob(j)), true
		showOracles(oracles)
	}
	if err := h.notePins(ctx); err != nil {
		return nil, err
	}
	switch {
	case len(jobs) > 0:
	case len(h.pipeline.Oracles) == 0 && len(h.pipeline.Plugins) == 0:
		return nil, errNoJobs
	default:
		sdk.Notef(ctx, "the pipeline has no jobs, so it can be served but not run")
	}
	return graph, nil
}

// checkStatedSpace refuses an oracle's data whose metric, box and units cannot go together, whatever its file holds.
func (h *Host) checkStatedSpace(ctx context.Context, name string) error {
	if name == "" { // The oracle is saved, or is opened from others.
		return nil
	}
	spec := h.pipeline.Data[name]
	if spec.Path == "" && spec.Job == "" {
		_, err := h.source(ctx, name)
		return err
	}
	if spec.Metric == "" {
		return nil
	}
	// Two dimensions suit every metric, so only a box with more lengths needs more.
	_, err := spaceOf(spec).Resolve(max(2, len(spec.Box)))
	return report.Blame("data."+name, err)
}

// tryOutput creates a job's output and abandons it. A pipe is left unopened, since its reader would see it end.
func (h *Host) tryOutput(ctx context.Context, j job) error {
	if !isStdout(j.spec.Out) && atomicfile.IsStream(j.spec.Out) {
		if j.op.produce != nil || write.IsFormat(j.format()) {
			j.spec.Format = j.format()
		}
		j.spec.Out = os.DevNull
	}
	if err := h.createOutput(ctx, &j); err != nil {
		return err
	}
	j.abortOutput()
	return nil
}

// describeJob returns a job's line of the graph.
func (h *Host) describeJob(j *job) string {
	label := j.key
	if j.spec.Name != "" {
		label += " (" + j.spec.Name + ")"
	}
	var targets []string
	if j.result == nil || j.spec.Out != "" {
		targets = append(targets, cmp.Or(j.spec.Out, "standard output"))
	}
	if j.result != nil {
		targets = append(targets, j.result.users...)
	}
	return fmt.Sprintf("%s -> %s: %s -> %s", h.sourcesOf(inputsOf(j.spec), j.spec.Queries), label, j.spec.Op, strings.Join(targets, ", "))
}

func (h *Host) sourcesOf(oracles []string, data string) string {
	if data != "" {
		oracles = append(slices.Clip(oracles), fmt.Sprintf("%s (%s)", data, cmp.Or(h.pipeline.Data[data].Path, "points in place")))
	}
	return cmp.Or(strings.Join(oracles, ", "), "nothing")
}
