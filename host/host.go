// Package host runs pipelines. It starts the plugins that a pipeline needs,
// checks the whole pipeline against their kinds, opens each oracle once, streams
// the jobs' queries and results, and stops the plugins again.
//
// Notes and progress go to the [sdk.Reporter] of a call's context. An error that
// one key of the pipeline is to blame for is a [*config.KeyError].
package host

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"

	"github.com/hashicorp/go-hclog"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/geofile"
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
	// Tables, unless nil, takes in place of Stdout the result of each job, by its position, a few rows at a time.
	// It must not keep them. Kept columns are text. A job that writes the rows themselves still writes to Stdout.
	Tables func(job int, rows sdk.Table) error
	// Logger receives the plugins' logs. By default they are dropped.
	Logger hclog.Logger
}

// Host runs one pipeline. Its methods are for one goroutine at a time; the
// oracles that it hands out are safe for any number.
type Host struct {
	pipeline *config.Pipeline
	options  Options

	// life ends at Close. It bounds the work that goes on between calls.
	life context.Context
	end  context.CancelFunc

	plugins map[string]*future.Future[startedPlugin]
	sources map[string]*reading
	oracles map[string]*oracleNode
	// opened holds every oracle after its inputs.
	opened []*oracleNode
	// handedOut holds the oracles that callers have, which stay open until Close.
	handedOut []*oracleNode
	// results holds, by the job's name or else its key, the results that data refer to.
	results map[string]*result
	// snapshots holds the copies of saved files that plugins in other processes have mapped.
	snapshots []*geofile.Snapshot
	replays   replays
	clock     report.Clock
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
	h := &Host{
		pipeline: p,
		options:  options,
		plugins:  map[string]*future.Future[startedPlugin]{},
		sources:  map[string]*reading{},
		oracles:  map[string]*oracleNode{},
	}
	h.life, h.end = context.WithCancel(context.Background())
	return h, nil
}

// Run runs the jobs in order, but each after those whose results it needs, and stops at the first
// that fails, which leaves no file behind. Every job is checked before any oracle is opened, and an
// oracle is closed after its last job. If Stdout returns [io.ErrClosedPipe], the job that writes
// there ends without an error, unless it feeds another.
func (h *Host) Run(ctx context.Context) (err error) {
	defer report.Recover(&err)
	if len(h.pipeline.Jobs) == 0 {
		return errNoJobs
	}
	jobs, err := h.planJobs(ctx, true)
	if err != nil {
		return err
	}
	if err := h.checkQueryFiles(jobs); err != nil {
		return err
	}
	for _, j := range jobs {
		if err := h.checkTerminal(j); err != nil {
			return err
		}
		if err := h.createOutput(ctx, j); err != nil {
			return err
		}
		defer j.abortOutput() // It spares an output that was committed.
	}
	if err := h.runJobs(ctx, jobs); err != nil {
		return err
	}
	h.warnOfUnusedKeep(ctx, jobs)
	return nil
}

// Oracle opens the pipeline's oracle of that name, unless it is open already.
// It stays open until the host is closed.
func (h *Host) Oracle(ctx context.Context, name string) (_ sdk.Oracle, err error) {
	defer report.Recover(&err)
	if _, ok := h.pipeline.Oracles[name]; !ok {
		return nil, report.Invalid("oracles", "none is named %q", name)
	}
	isOpen := h.oracles[name] != nil && h.oracles[name].oracle != nil
	for _, data := range h.dataOf(config.Job{Oracle: name}) {
		if job := h.pipeline.Data[data].Job; job != "" && !isOpen {
			return nil, report.Invalid("data."+data, "the result of %s exists only while the pipeline runs; give that job an out, and read the file", job)
		}
	}
	h.prefetchOracles([]string{name}, map[string]bool{})
	node, err := h.planOracle(ctx, name)
	if err != nil {
		return nil, err
	}
	h.handedOut = append(h.handedOut, node)
	// Rows that are given in place are quick to take again, so the host need not keep them alive.
	defer maps.DeleteFunc(h.sources, func(data string, _ *reading) bool { return h.pipeline.Data[data].Items != nil })
	return h.open(ctx, node)
}

// Evidence says what decided the coordinates and the metric of an open oracle's
// file of data. It is empty for an oracle that has none, such as a saved one.
func (h *Host) Evidence(name string) string {
	node := h.oracles[name]
	if node == nil || node.origin().layout == nil {
		return ""
	}
	layout := node.origin().layout
	if layout.ReadFor != "" {
		return "the columns that " + layout.ReadFor + " takes; its own space"
	}
	return layout.Evidence.String()
}

// Plugin returns what the named plugin offers, and starts it if need be.
func (h *Host) Plugin(ctx context.Context, name string) (sdk.Plugin, error) {
	started, err := h.startPlugin(name).Wait(ctx)
	return started.Plugin, err
}

// Close closes the oracles and stops the plugins. It may be called more than once.
// A saved oracle refuses calls from then on; one under way gives its right answer or an error.
func (h *Host) Close() error {
	errs := []error{h.closeOraclesBut(nil)}
	h.end()
	errs = append(errs, h.stopPlugins())
	for _, snapshot := range h.snapshots {
		errs = append(errs, snapshot.Close())
	}
	h.snapshots = nil
	h.replays.close()
	return errors.Join(errs...)
}
