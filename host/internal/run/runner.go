package run

import (
	"context"
	"os"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/output"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/write"
)

// Runner runs the plans of one pipeline. Its methods are for one goroutine at a time.
type Runner struct {
	Graph        *plan.Graph
	Plugins      *plugins.Set
	Store        *input.Store
	Sources      *input.Sources
	Oracles      *Oracles
	Destinations output.Destinations
	Clock        *report.Clock
}

// Prefetch starts in the background the plugins and the reading that some jobs will need, before they are planned.
// It leaves the data whose columns depend on that planning.
func (r *Runner) Prefetch(jobs ...config.Job) { r.prefetch(jobs, r.Graph.MayNameColumns) }

// prefetch starts the plugins of some jobs, and the reading of their data but for that which must wait.
func (r *Runner) prefetch(jobs []config.Job, mustWait func(plan.Data) bool) {
	seen := map[string]bool{}
	var visit func(oracles []string)
	visit = func(oracles []string) {
		for _, name := range oracles {
			if seen[name] {
				continue
			}
			seen[name] = true
			spec := r.Graph.Pipeline.Oracles[name]
			if plugin, ok := plugins.Of(spec.Kind); ok && spec.Open == nil {
				r.Plugins.Start(plugin)
			}
			d := r.Graph.Data(spec.Data)
			if _, isSaved := d.(*plan.Saved); d != nil && !isSaved && !r.Store.IsPending(d) && !r.Oracles.HasOpen(name) && !mustWait(d) {
				r.Sources.Prefetch(d)
			}
			visit(spec.From)
		}
	}
	for _, spec := range jobs {
		if plugin, ok := plugins.Of(spec.Op); ok {
			r.Plugins.Start(plugin)
		}
		visit(plan.InputsOf(spec))
	}
}

// Run runs a plan's jobs in order, and stops at the first that fails.
func (r *Runner) Run(ctx context.Context, p *plan.Plan) error {
	if err := r.findQueryFiles(p); err != nil {
		return err
	}
	var jobs []*job
	for _, planned := range p.Jobs {
		if err := r.Destinations.CheckTerminal(planned); err != nil {
			return err
		}
		j, err := r.newJob(ctx, planned)
		if err != nil {
			return err
		}
		defer j.task.abort()
		jobs = append(jobs, j)
	}
	for _, j := range jobs {
		if err := r.findSections(ctx, j); err != nil {
			return err
		}
		defer j.closeSections()
	}
	defer r.Sources.Release(func(plan.Data) bool { return true })
	for i, j := range jobs {
		if !j.prepared {
			if err := r.prepareReady(ctx, jobs[i:], p.Jobs[i:]); err != nil {
				return err
			}
		}
		if err := j.task.run(ctx); err != nil {
			return report.Blame(j.Key, err)
		}
		r.Store.Result(j.Index).Done = true
		j.closeSections()
		j.release()
		// What the last job uses stays open, for the host's caller to ask for.
		if rest := p.Jobs[i+1:]; len(rest) > 0 {
			if err := r.releaseAllExcept(rest); err != nil {
				return err
			}
		}
	}
	warnOfUnusedKeep(ctx, jobs)
	return nil
}

// findQueryFiles refuses files of queries that are missing or of mixed formats, before any oracle is built in vain.
func (r *Runner) findQueryFiles(p *plan.Plan) error {
	for _, j := range p.Jobs {
		if j.Own != nil || r.Sources.Has(j.Queries) {
			continue
		}
		if err := plan.FindFiles(j.Queries); err != nil {
			return report.Invalid(j.Queries.Key()+".path", "%v", err)
		}
	}
	return nil
}

// newJob creates a job's output.
func (r *Runner) newJob(ctx context.Context, planned *plan.Job) (*job, error) {
	j := &job{Job: &input.Job{Job: planned, Store: r.Store}}
	if op, ok := planned.Op.(ops.File); ok {
		file, err := output.CreateFile(planned, op)
		j.task = &fileTask{job: j, file: file, runner: r}
		return j, err
	}
	out, err := r.Destinations.Create(ctx, j.Job)
	j.task = &tableTask{job: j, out: out, clock: r.Clock}
	return j, err
}

// prepareReady prepares all of the remaining jobs that wait for no result, so that their faults show early.
// Afterwards a source stays in memory only if it serves as queries, or if a job that still waits will need it.
func (r *Runner) prepareReady(ctx context.Context, jobs []*job, planned []*plan.Job) error {
	var ready []*job
	var neededLater []plan.Data
	for _, j := range jobs {
		switch {
		case j.prepared:
		case slices.ContainsFunc(j.Needs, r.Store.IsPending):
			neededLater = append(neededLater, j.Needs...)
		default:
			ready = append(ready, j)
			r.prefetch([]config.Job{j.Spec}, func(plan.Data) bool { return false })
		}
	}
	r.Sources.ChooseStreaming(planned, func(o *plan.Oracle) bool { return r.Oracles.Get(o) != nil })
	for _, j := range ready {
		if err := j.prepare(ctx, r.Oracles, r.Sources); err != nil {
			return err
		}
		if err := checkQuerySpace(r.Graph, j); err != nil {
			return err
		}
		j.prepared = true
	}
	// Names are compared, since an oracle that was opened before the jobs were linked still knows a job's output as a plain file.
	r.Sources.Release(func(d plan.Data) bool {
		return !slices.ContainsFunc(neededLater, func(later plan.Data) bool { return later.Name() == d.Name() })
	})
	return nil
}

// releaseAllExcept frees the results and closes the oracles that these jobs do not need.
func (r *Runner) releaseAllExcept(jobs []*plan.Job) error {
	var oracles []*plan.Oracle
	var data []plan.Data
	for _, j := range jobs {
		oracles, data = append(oracles, j.Inputs...), append(data, j.Needs...)
	}
	r.Store.ReleaseResultsExcept(data)
	return r.Oracles.closeUnused(oracles)
}

// DryRun makes the checks that [Runner.Run] makes before it reads a file. It creates each output and removes it again.
func (r *Runner) DryRun(ctx context.Context, p *plan.Plan) error {
	for _, planned := range p.Jobs {
		for _, o := range plan.WithInputs(planned.Inputs) {
			if err := checkStatedSpace(ctx, r.Sources, o.Data); err != nil {
				return err
			}
		}
		trial := *planned
		// A pipe is left unopened, since its reader would see it end.
		if !plan.IsStdout(trial.Spec.Out) && atomicfile.IsStream(trial.Spec.Out) {
			if ops.Is[ops.File](planned.Op) || write.IsFormat(planned.Format()) {
				trial.Spec.Format = planned.Format()
			}
			trial.Spec.Out = os.DevNull
		}
		j, err := r.newJob(ctx, &trial)
		if err != nil {
			return err
		}
		j.task.abort()
	}
	return nil
}
