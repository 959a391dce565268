// Package host runs pipelines. It starts the plugins that a pipeline needs,
// checks the whole pipeline against their kinds, opens each oracle once, streams
// the jobs' queries and results, and stops the plugins again.
//
// Notes and progress go to the [sdk.Reporter] of a call's context. An error that
// one key of the pipeline is to blame for is a [*config.KeyError].
//
// # Inside
//
// A [Host] is only the front. The work is done by three packages under internal, which are best read in order:
//
//   - plan turns the pipeline into a plan, and refuses whatever it can before any work is done.
//   - run opens the plan's oracles and runs its jobs.
//   - output takes each job's result through its stages to a file.
//
// Beneath them, ops holds what a job can run, input reads its data, and plugins starts and stops the plugins.
package host

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/output"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/host/internal/run"
	"github.com/geohost/geohost/sdk"
)

// WarningPrefix starts a note that says why an answer may be to the wrong question. A reporter should never hide one.
const WarningPrefix = report.WarningPrefix

var errNoJobs = report.Invalid("jobs", "the pipeline has none")

// Options holds what a host needs beside its pipeline. The zero value is ready for use.
type Options struct {
	// Plugins are called in this process, in place of any executables of the same names.
	Plugins []sdk.Plugin
	// Stdin and Stdout stand for the path "-". They default to the process's own.
	Stdin  io.Reader
	Stdout io.Writer
	// Tables, unless nil, receives the results that would go to Stdout, a few rows at a time, with their job's position.
	// It must not retain the rows. Columns that a job keeps from its input arrive as text. A job that writes its
	// input rows still writes to Stdout, unless RowTables is set.
	Tables func(job int, rows sdk.Table) error
	// RowTables has Tables receive the input rows that would go to Stdout too. Their columns
	// have the types that a format with types, such as Parquet, would get, but times are text.
	RowTables bool
	// Logger receives the plugins' logs. By default they are dropped.
	Logger hclog.Logger
}

// Host runs one pipeline. Its methods are for one goroutine at a time; the
// oracles that it hands out are safe for any number.
type Host struct {
	graph   *plan.Graph
	stdin   io.Reader
	planner *plan.Planner
	runner  *run.Runner
	// end cancels the background work, such as reading and plugins, that outlives a single call.
	end context.CancelFunc
}

// New validates p and returns its host, which starts nothing until it is needed.
// The caller must close the host, and must not change p before then.
func New(p *config.Pipeline, options Options) (*Host, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if options.Stdin == nil {
		options.Stdin = os.Stdin
	}
	if options.Stdout == nil {
		options.Stdout = os.Stdout
	}
	if options.Logger == nil {
		options.Logger = hclog.NewNullLogger()
	}
	life, end := context.WithCancel(context.Background())
	graph, clock := plan.NewGraph(p), new(report.Clock)
	launcher := plugins.Launcher{Pipeline: p, InProcess: options.Plugins, Logger: options.Logger, Clock: clock}
	set := plugins.NewSet(life, launcher, graph.PluginUse)
	store := input.NewStore(graph, options.Stdin)
	sources := input.NewSources(life, store, set, clock)
	runner := &run.Runner{
		Graph: graph, Plugins: set, Store: store, Sources: sources, Oracles: run.NewOracles(sources, clock),
		Destinations: output.Destinations{Stdout: options.Stdout, Tables: options.Tables, RowTables: options.RowTables}, Clock: clock,
	}
	return &Host{graph: graph, stdin: options.Stdin, planner: plan.NewPlanner(graph, set), runner: runner, end: end}, nil
}

// Run runs the jobs in order, but each after those whose results it needs, and stops at the first
// that fails, which leaves no file behind. Every job is checked before any oracle is opened, and an
// oracle is closed after its last job. If Stdout returns [io.ErrClosedPipe], the job that writes
// there ends without an error, unless it feeds another.
func (h *Host) Run(ctx context.Context) (err error) {
	defer report.Recover(&err)
	if len(h.graph.Pipeline.Jobs) == 0 {
		return errNoJobs
	}
	order, err := h.graph.Order(h.stdin, h.runner.Destinations.Stdout)
	if err != nil {
		return err
	}
	h.runner.Store.ForgetResults()
	h.runner.Prefetch(h.graph.Pipeline.Jobs...)
	planned, err := h.planner.Plan(ctx, order)
	if err != nil {
		return err
	}
	return h.runner.Run(ctx, planned)
}

// Check refuses what [Host.Run] would refuse before it reads data, and validates every oracle. It reads no data,
// which need not exist yet, and leaves no file. It returns the pipeline's graph: a line for each oracle
// and job, after the lines that it depends on. A note says which file each pin covers.
func (h *Host) Check(ctx context.Context) (graph []string, err error) {
	defer report.Recover(&err)
	order, err := h.graph.Order(h.stdin, h.runner.Destinations.Stdout)
	if err != nil {
		return nil, err
	}
	planned, err := h.planner.Plan(ctx, order)
	if err != nil {
		return nil, err
	}
	for _, d := range h.graph.AllData() {
		switch err := plan.FindFiles(d); {
		case errors.Is(err, fs.ErrNotExist):
			sdk.Notef(ctx, "%s: %s does not exist yet", d.Key(), d.Label())
		case err != nil:
			return nil, report.Blame(d.Key()+".path", err)
		}
	}
	p := h.graph.Pipeline
	for _, name := range slices.Sorted(maps.Keys(p.Oracles)) {
		if _, err := h.planner.Oracle(ctx, name); err != nil {
			return nil, err
		}
	}
	if err := h.runner.DryRun(ctx, planned); err != nil {
		return nil, err
	}
	if err := h.runner.Plugins.NotePins(ctx); err != nil {
		return nil, err
	}
	switch {
	case len(p.Jobs) > 0:
	case len(p.Oracles) == 0 && len(p.Plugins) == 0:
		return nil, errNoJobs
	default:
		sdk.Notef(ctx, "the pipeline has no jobs, so it can be served but not run")
	}
	return h.planner.Describe(planned), nil
}

// Oracle opens the pipeline's oracle of that name, unless it is open already.
// It stays open until the host is closed.
func (h *Host) Oracle(ctx context.Context, name string) (_ sdk.Oracle, err error) {
	defer report.Recover(&err)
	if _, ok := h.graph.Pipeline.Oracles[name]; !ok {
		return nil, report.Invalid("oracles", "none is named %q", name)
	}
	asJob := config.Job{Oracle: name}
	for _, d := range h.graph.Needs(asJob) {
		if job := plan.ProducerOf(d); job != nil && !h.runner.Oracles.HasOpen(name) {
			return nil, report.Invalid(d.Key(), "the result of %s exists only while the pipeline runs; give that job an out, and read the file", job.Name)
		}
	}
	h.runner.Prefetch(asJob)
	planned, err := h.planner.Oracle(ctx, name)
	if err != nil {
		return nil, err
	}
	// Inline rows are cheap to load again, so the host need not hold a reference to them.
	defer h.runner.Sources.Release(func(d plan.Data) bool { return d.Spec().Items != nil })
	return h.runner.Oracles.Retain(ctx, planned)
}

// Evidence explains how the coordinate columns and the metric were chosen for the data file of an
// open oracle. It is empty for an oracle without such a file, such as a saved one.
func (h *Host) Evidence(name string) string {
	planned := h.planner.Planned(name)
	if planned == nil {
		return ""
	}
	switch layout := h.runner.Oracles.Layout(planned.Origin()); {
	case layout == nil:
		return ""
	case layout.ReadFor != "":
		return "the columns that " + layout.ReadFor + " takes; its own space"
	default:
		return layout.Evidence.String()
	}
}

// Plugin returns what the named plugin offers, and starts it if need be.
func (h *Host) Plugin(ctx context.Context, name string) (sdk.Plugin, error) {
	started, err := h.runner.Plugins.Start(name).Wait(ctx)
	return started.Plugin, err
}

// Lost returns a channel that is closed once any of the plugins started so far has
// ended, or the host is closed. The oracles of a plugin that has ended only fail.
// A plugin that ends before the host is closed is named in the log, with the cause.
func (h *Host) Lost() <-chan struct{} { return h.runner.Plugins.Lost() }

// Close closes the oracles and stops the plugins. It may be called more than once.
// An oracle that was loaded from a file refuses calls from then on. A call under way gives its right answer or an error.
func (h *Host) Close() error {
	defer h.runner.Store.Close()
	return h.runner.Oracles.Close(func() error {
		h.end()
		return h.runner.Plugins.Stop()
	})
}
