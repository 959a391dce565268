package host

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/read"
)

// result is the outcome of a job that entries of the pipeline's data refer to.
type result struct {
	// producer is the job's position in the pipeline, and job is set once it is planned.
	producer int
	job      *job
	// users are the entries of the pipeline's data through which other jobs take it.
	users []string
	// takers are the planned jobs that need it.
	takers []*job
	// done tells that the job has run. table holds rows from then until its last use, unless the job saves an oracle.
	done  bool
	table read.Table
	// lineage is set with table, if its rows are those of a file.
	lineage *lineage
}

func jobKey(i int) string { return fmt.Sprintf("jobs.%d", i) }

// jobName returns the name of job i, or else its key. Names hold no dot, so the two never clash.
func (h *Host) jobName(i int) string { return cmp.Or(h.pipeline.Jobs[i].Name, jobKey(i)) }

// resultOf returns the result that the named data stands for, or nil.
func (h *Host) resultOf(data string) *result { return h.results[h.pipeline.Data[data].Job] }

// dataOf returns the entries of the pipeline's data that a job needs, itself or through its oracles.
func (h *Host) dataOf(spec config.Job) []string {
	names := []string{spec.Queries, spec.Against}
	for _, oracle := range h.oraclesBeneath(inputsOf(spec)) {
		names = append(names, h.pipeline.Oracles[oracle].Data)
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// oraclesBeneath returns the named oracles, and all that they are opened from.
func (h *Host) oraclesBeneath(names []string) []string {
	names = slices.Clone(names)
	for i := 0; i < len(names); i++ {
		for _, input := range h.pipeline.Oracles[names[i]].From {
			if !slices.Contains(names, input) {
				names = append(names, input)
			}
		}
	}
	return names
}

// linkJobs finds the data that are jobs' results, and gives the host its own copy of the pipeline's data.
// There each such entry has its Job set. Its Path is a saved oracle's file, or else only what messages call it.
func (h *Host) linkJobs() {
	linked := *h.pipeline
	linked.Data = maps.Clone(linked.Data)
	h.pipeline, h.results = &linked, map[string]*result{}
	usedBy := map[string][]int{}
	for i, spec := range linked.Jobs {
		for _, name := range h.dataOf(spec) {
			usedBy[name] = append(usedBy[name], i)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(linked.Data)) {
		data := linked.Data[name]
		producer := h.producerOf(data, usedBy[name])
		if producer < 0 {
			continue
		}
		data.Job = h.jobName(producer)
		data.Path = "the result of " + data.Job
		if spec := linked.Jobs[producer]; spec.Op == saveOp().Name {
			data.Path = spec.Out
		}
		linked.Data[name] = data
		if h.results[data.Job] == nil {
			h.results[data.Job] = &result{producer: producer}
		}
		if r := h.results[data.Job]; len(usedBy[name]) > 0 {
			r.users = append(r.users, name)
		}
	}
}

// producerOf returns the position of the job whose result some data is, or -1. A path counts only if jobs
// use it, and the one that writes it is not among them. Otherwise it is an input, which no output may replace.
func (h *Host) producerOf(data config.Data, users []int) int {
	for i, spec := range h.pipeline.Jobs {
		switch {
		case data.Job == h.jobName(i):
			return i
		case data.Job != "" || isStdout(data.Path) || isStdout(spec.Out) || len(users) == 0 || slices.Contains(users, i):
		case atomicfile.Identify(data.Path).Same(atomicfile.Identify(spec.Out)):
			return i
		}
	}
	return -1
}

// jobOrder returns the positions of the jobs as they are listed, but each after those whose results it needs.
func (h *Host) jobOrder() (order []int, err error) {
	// path alternates between jobs and the data that they wait for.
	var visit func(i int, path []string) error
	visit = func(i int, path []string) error {
		if slices.Contains(order, i) {
			return nil
		}
		step := "job " + h.jobName(i)
		if at := slices.Index(path, step); at >= 0 {
			return report.Invalid(jobKey(i), "a cycle: %s needs %s", strings.Join(path[at:], " needs "), step)
		}
		for _, name := range h.dataOf(h.pipeline.Jobs[i]) {
			if r := h.resultOf(name); r != nil {
				if err := visit(r.producer, append(slices.Clip(path), step, "data "+name)); err != nil {
					return err
				}
			}
		}
		order = append(order, i)
		return nil
	}
	for i := range h.pipeline.Jobs {
		if err := visit(i, nil); err != nil {
			return nil, err
		}
	}
	return order, nil
}

// isAwaited reports whether the named data is the result of a job that has yet to run.
func (h *Host) isAwaited(data string) bool {
	r := h.resultOf(data)
	return r != nil && !r.done
}

// linkResult ties a planned job to the results that it takes and to its own, and refuses one that is known not to serve as data.
func (h *Host) linkResult(j *job, i int) error {
	for _, name := range h.dataOf(j.spec) {
		if taken := h.resultOf(name); taken != nil {
			taken.takers = append(taken.takers, j)
		}
	}
	r := h.results[h.jobName(i)]
	if r == nil {
		return nil
	}
	r.job = j
	if len(r.users) > 0 {
		j.result = r
	}
	for _, name := range r.users {
		isQueries := func(spec config.Job) bool {
			return spec.Queries == name && !slices.ContainsFunc(h.oraclesBeneath(inputsOf(spec)), func(oracle string) bool {
				return h.pipeline.Oracles[oracle].Data == name
			})
		}
		switch isHostOp := pluginOf(j.spec.Op) == j.spec.Op; {
		case h.isSaved(name) && slices.ContainsFunc(h.pipeline.Jobs, isQueries):
			return report.Invalid("data."+name, "%s saves an oracle, which cannot serve as queries", h.jobName(i))
		case h.isSaved(name):
		case j.op.produce != nil:
			return report.Invalid("data."+name, "%s makes a picture, which cannot serve as data", h.jobName(i))
		case isHostOp && !j.writesRows() && h.pipeline.Data[name].Cols == nil:
			return h.lacksCoordinates(name)
		}
	}
	return nil
}

func (h *Host) lacksCoordinates(data string) error {
	return report.Invalid("data."+data, "%s holds no coordinates: give that job rows: true, or name them in cols", h.pipeline.Data[data].Path)
}

// hasRadii reports whether the named data are balls, by its own key or as the rows of a job on balls.
func (h *Host) hasRadii(data string) bool {
	if spec := h.pipeline.Data[data]; spec.RadiusCol != "" || spec.Items != nil && spec.Items.Radii != nil {
		return true
	}
	r := h.resultOf(data)
	return r != nil && r.job != nil && r.job.writesRows() && h.hasRadii(r.job.subjectData())
}

// subjectData returns the entry of the pipeline's data whose rows the job's result is about, or "" if there is none.
func (j *job) subjectData() string {
	if j.op.Queries || len(j.inputs) == 0 {
		return j.queryData()
	}
	return j.inputs[0].origin().spec.Data
}
