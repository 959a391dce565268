package main

import (
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/bundled"
)

func adaptQuorum(oracle *config.Oracle, job *config.Job, _ bool) error {
	job.Op = bundled.ForKind(oracle.Kind).Quorum
	return nil
}

// adaptBuild makes the flags the oracle's parameters. They ask for a sketch unless a kind was chosen.
func adaptBuild(oracle *config.Oracle, job *config.Job, chosen bool) error {
	if !chosen {
		oracle.Kind = sketchFor(oracle.Kind, job.With)
		if len(job.With) > 0 && !strings.HasSuffix(oracle.Kind, ".sketch") {
			return usageError("-k: required for a sketch; an index takes no --eps or --max-cells")
		}
	}
	for name, value := range job.With {
		if list, isList := value.([]float64); isList && len(list) == 1 {
			value = list[0]
		}
		oracle.With[name] = value
	}
	clear(job.With)
	return nil
}

// adaptPlot sketches data whose cells are to be drawn. A saved file, which has no kind here, is left as it is.
func adaptPlot(oracle *config.Oracle, job *config.Job, chosen bool) error {
	if job.With["cells"] == true && !chosen && oracle.Kind != "" {
		oracle.Kind = sketchFor(oracle.Kind, job.With)
	}
	return nil
}

// sketchFor returns the kind of sketch of an index that the parameters describe, or the index if they describe none.
func sketchFor(index string, with map[string]any) string {
	switch {
	case with["measure"] != nil || with["power"] != nil || with["f"] != nil || with["log"] != nil:
		return bundled.DensitySketch
	case with["k"] != nil:
		return bundled.ForKind(index).Sketch
	}
	return index
}
