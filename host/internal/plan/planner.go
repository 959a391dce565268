package plan

import (
	"context"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/host/internal/report"
)

// Plan holds the jobs of a pipeline in the order in which they run. Each job points to its oracles and data.
type Plan struct{ Jobs []*Job }

// Planner checks the entries of a pipeline against the kinds that its plugins declare.
type Planner struct {
	graph   *Graph
	plugins *plugins.Set
	// oracles holds those planned so far. Every plan shares them, so that an oracle is opened only once.
	oracles map[string]*Oracle
}

// NewPlanner returns a planner that starts plugins in set as it needs them.
func NewPlanner(graph *Graph, set *plugins.Set) *Planner {
	return &Planner{graph: graph, plugins: set, oracles: map[string]*Oracle{}}
}

// Plan checks the jobs and their oracles, in the order that [Graph.Order] gave.
func (p *Planner) Plan(ctx context.Context, order []int) (*Plan, error) {
	var jobs []*Job
	for _, i := range order {
		j, err := p.job(ctx, i)
		if err != nil {
			return nil, err
		}
		if err := p.link(j); err != nil {
			return nil, err
		}
		jobs = append(jobs, j)
	}
	return &Plan{Jobs: jobs}, checkStdin(jobs)
}

// job checks job i and its oracles.
func (p *Planner) job(ctx context.Context, i int) (_ *Job, err error) {
	spec := p.graph.Pipeline.Jobs[i]
	j := &Job{
		Index: i, Key: jobKey(i), Spec: spec,
		Queries: p.graph.Data(spec.Queries), Against: p.graph.Data(spec.Against), Needs: p.graph.Needs(spec), Feeds: p.graph.feeds(i),
	}
	if j.Op, err = ops.Find(ctx, p.plugins, spec.Op); err != nil {
		return nil, report.Blame(j.Key+".op", err)
	}
	j.Takes = j.Op.Signature()
	if op, ok := j.Op.(ops.Table); ok {
		p.graph.resultColumns[i] = op.Columns()
	}
	if err := bindParams(j); err != nil {
		return nil, report.Blame(j.Key, err)
	}
	if j.Inputs, err = p.inputs(ctx, spec.Op, j.Takes.Inputs, InputsOf(spec)); err != nil {
		return nil, report.Blame(j.Key+".oracle", err)
	}
	for _, step := range []func(*Job) error{checkFilters, checkOp, chooseQueries, checkGroups, planJobColumns, checkVerify, checkRadiusCol, checkKeep, checkWhere, parseSelect, checkRows} {
		if err := step(j); err != nil {
			return nil, report.Blame(j.Key, err)
		}
	}
	return j, nil
}

// link records a job as a consumer of the jobs whose outputs it reads. It fails if later
// jobs read this job's own output, and that output cannot serve them as data.
func (p *Planner) link(j *Job) error {
	for _, d := range j.Needs {
		if producer := ProducerOf(d); producer != nil {
			producer.job.consumers = append(producer.job.consumers, j)
		}
	}
	producer := p.graph.producers[j.Index]
	if producer == nil {
		return nil
	}
	producer.job = j
	for _, d := range j.Feeds {
		asksAsQueries := func(spec config.Job) bool {
			return spec.Queries == d.Name() && !slices.Contains(p.graph.dataBeneath(InputsOf(spec)), d.Name())
		}
		switch j.Op.(type) {
		case ops.Save:
			if slices.ContainsFunc(p.graph.Pipeline.Jobs, asksAsQueries) {
				return report.Invalid(d.Key(), "%s saves an oracle, which cannot serve as queries", producer.Name)
			}
		case ops.Plot:
			return report.Invalid(d.Key(), "%s makes a picture, which cannot serve as data", producer.Name)
		case ops.Builtin:
			if !j.WritesRows() && d.Spec().Cols == nil {
				return NoCoordinates(d)
			}
		}
	}
	return nil
}
