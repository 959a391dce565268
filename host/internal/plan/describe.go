package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
)

// Describe returns a line for each of the pipeline's oracles and jobs, after the lines that it depends on.
// Every oracle must have been planned.
func (p *Planner) Describe(planned *Plan) (lines []string) {
	shownJobs, shownOracles := map[int]bool{}, map[string]bool{}
	waits := func(d Data) bool { return ProducerOf(d) != nil && !shownJobs[ProducerOf(d).Index] }
	// showOracles adds those of the named oracles that wait for no job, each after its inputs.
	var showOracles func(names []string)
	showOracles = func(names []string) {
		for _, name := range names {
			if shownOracles[name] || slices.ContainsFunc(p.graph.Needs(config.Job{Oracle: name}), waits) {
				continue
			}
			shownOracles[name] = true
			spec, o := p.graph.Pipeline.Oracles[name], p.oracles[name]
			showOracles(spec.From)
			sources := describeSources(spec.From, p.graph.Data(spec.Data))
			lines = append(lines, fmt.Sprintf("%s -> %s: %s, offering %v", sources, name, o.Kind, o.Offer.Capabilities))
		}
	}
	all := slices.Sorted(maps.Keys(p.graph.Pipeline.Oracles))
	showOracles(all)
	for _, j := range planned.Jobs {
		lines, shownJobs[j.Index] = append(lines, describeJob(j)), true
		showOracles(all)
	}
	return lines
}

func describeJob(j *Job) string {
	label := j.Key
	if j.Spec.Name != "" {
		label += " (" + j.Spec.Name + ")"
	}
	var targets []string
	if !j.OnlyFeeds() {
		targets = append(targets, cmp.Or(j.Spec.Out, "standard output"))
	}
	for _, d := range j.Feeds {
		targets = append(targets, d.Name())
	}
	return fmt.Sprintf("%s -> %s: %s -> %s", describeSources(InputsOf(j.Spec), j.Queries), label, j.Spec.Op, strings.Join(targets, ", "))
}

func describeSources(oracles []string, d Data) string {
	if d != nil {
		oracles = append(slices.Clip(oracles), fmt.Sprintf("%s (%s)", d.Name(), d.Label()))
	}
	return cmp.Or(strings.Join(oracles, ", "), "nothing")
}
