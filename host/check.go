package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// Check validates the jobs, and every oracle, against the plugins' kinds without
// reading any data. It returns the pipeline's graph, a line for each oracle and job.
// A note says which file each pin covers.
func (h *Host) Check(ctx context.Context) (graph []string, err error) {
	defer recoverTo(&err)
	if err := h.checkPaths(); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(h.pipeline.Data)) {
		path := h.pipeline.Data[name].Path
		if _, err := os.Stat(path); path != "" && path != "-" && os.IsNotExist(err) {
			sdk.Notef(ctx, "data.%s: %s does not exist yet", name, path)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(h.pipeline.Oracles)) {
		node, err := h.planOracle(ctx, name)
		if err != nil {
			return nil, err
		}
		spec := h.pipeline.Oracles[name]
		graph = append(graph, fmt.Sprintf("%s -> %s: %s, offering %v", h.sourcesOf(spec.From, spec.Data), name, node.spec.Kind, node.offer.Capabilities))
	}
	for i, spec := range h.pipeline.Jobs {
		if _, err := h.planJob(ctx, i); err != nil {
			return nil, err
		}
		graph = append(graph, fmt.Sprintf("%s -> jobs.%d: %s -> %s", h.sourcesOf(inputsOf(spec), spec.Queries), i, spec.Op, cmp.Or(spec.Out, "standard output")))
	}
	if err := h.notePins(ctx); err != nil {
		return nil, err
	}
	return graph, nil
}

func (h *Host) sourcesOf(oracles []string, data string) string {
	if data != "" {
		oracles = append(slices.Clip(oracles), fmt.Sprintf("%s (%s)", data, cmp.Or(h.pipeline.Data[data].Path, "points in place")))
	}
	return cmp.Or(strings.Join(oracles, ", "), "nothing")
}
