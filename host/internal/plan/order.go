package plan

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
)

func jobKey(i int) string { return fmt.Sprintf("jobs.%d", i) }

// jobName returns the name of job i, or else its key. Names hold no dot, so the two never clash.
func (g *Graph) jobName(i int) string { return cmp.Or(g.Pipeline.Jobs[i].Name, jobKey(i)) }

// Order returns the positions of the jobs as they are listed, but each after those whose outputs it needs.
// It refuses a cycle, and an output that would replace an input. The streams are those that the path "-" stands for.
func (g *Graph) Order(stdin io.Reader, stdout io.Writer) (order []int, err error) {
	if g.producers == nil {
		g.linkJobs()
	}
	if err := checkOutputs(g, stdin, stdout); err != nil {
		return nil, err
	}
	// path alternates between jobs and the data that they wait for.
	var visit func(i int, path []string) error
	visit = func(i int, path []string) error {
		if slices.Contains(order, i) {
			return nil
		}
		step := "job " + g.jobName(i)
		if at := slices.Index(path, step); at >= 0 {
			return report.Invalid(jobKey(i), "a cycle: %s needs %s", strings.Join(path[at:], " needs "), step)
		}
		for _, d := range g.Needs(g.Pipeline.Jobs[i]) {
			if p := ProducerOf(d); p != nil {
				if err := visit(p.Index, append(slices.Clip(path), step, "data "+d.Name())); err != nil {
					return err
				}
			}
		}
		order = append(order, i)
		return nil
	}
	for i := range g.Pipeline.Jobs {
		if err := visit(i, nil); err != nil {
			return nil, err
		}
	}
	return order, nil
}

// linkJobs finds the entries of data that jobs produce.
func (g *Graph) linkJobs() {
	g.producers = map[int]*Producer{}
	usedBy := map[string][]int{}
	for i, spec := range g.Pipeline.Jobs {
		for _, name := range g.namesNeeded(spec) {
			usedBy[name] = append(usedBy[name], i)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(g.Pipeline.Data)) {
		e := entry{name: name, spec: g.Pipeline.Data[name]}
		i := g.findProducer(e.spec, usedBy[name])
		if i < 0 {
			continue
		}
		if g.producers[i] == nil {
			g.producers[i] = &Producer{Index: i, Name: g.jobName(i)}
		}
		p := g.producers[i]
		g.data[name] = &Result{e, p}
		if spec := g.Pipeline.Jobs[i]; spec.Op == (ops.Save{}).Signature().Name {
			g.data[name] = &Saved{e, spec.Out, p}
		}
		if len(usedBy[name]) > 0 {
			p.feeds = append(p.feeds, g.data[name])
		}
	}
}

// findProducer returns the position of the job that produces some data, or -1. users are the jobs that need the data.
// A path counts as a job's output only if other jobs need it. Otherwise it is an input, which no output may replace.
func (g *Graph) findProducer(data config.Data, users []int) int {
	for i, spec := range g.Pipeline.Jobs {
		switch {
		case data.Job == g.jobName(i):
			return i
		case data.Job != "" || IsStdout(data.Path) || IsStdout(spec.Out) || len(users) == 0 || slices.Contains(users, i):
		case atomicfile.Identify(data.Path).Same(atomicfile.Identify(spec.Out)):
			return i
		}
	}
	return -1
}

// feeds returns the entries through which other jobs take the output of job i.
func (g *Graph) feeds(i int) []Data {
	if p := g.producers[i]; p != nil {
		return p.feeds
	}
	return nil
}
