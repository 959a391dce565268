package host

import (
	"errors"
	"maps"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// radiusOf returns the parameter r as a list, or else the radius of each query of a window, or nil.
func radiusOf(p sdk.Params) sdk.Values {
	if r, single := p["r"].(float64); single {
		return sdk.Values{r}
	}
	if !p.Has("r") {
		return p.Floats(radiusColumn.Name)
	}
	return p.Floats("r")
}

// setUnitsAside returns the job's parameters with bare numbers for the radii that carry units.
// That is enough to check them. What the units come to is known only once the oracle is open.
func (j *job) setUnitsAside() map[string]any {
	with := maps.Clone(j.spec.With)
	j.withUnits = map[string][]string{}
	for _, p := range j.op.Params {
		if texts, bare := params.SplitUnits(with[p.Name]); texts != nil && params.IsRadius(p.Name, p.Type) {
			j.withUnits[p.Name], with[p.Name] = texts, bare
		}
	}
	return with
}

// applyUnits converts the radii that carry units to the unit of the job's oracle.
func (j *job) applyUnits() error {
	for _, name := range slices.Sorted(maps.Keys(j.withUnits)) {
		if len(j.oracles) == 0 {
			return &params.Error{Name: name, Err: errors.New("a unit needs an oracle to measure in")}
		}
		var radii []float64
		for _, text := range j.withUnits[name] {
			radius, err := j.parseRadius(text)
			if err != nil {
				return &params.Error{Name: name, Err: err}
			}
			radii = append(radii, radius)
		}
		if _, single := j.params[name].(float64); single {
			j.params[name] = radii[0]
		} else {
			j.params[name] = radii
		}
	}
	return nil
}

// parseRadius reads a radius in the unit of the job's oracle. In flat space, only the source's reference system tells that unit.
func (j *job) parseRadius(text string) (float64, error) {
	space := j.oracles[0].Info().Metric
	if layout := j.queryLayout(); layout != nil && layout.MetresPerUnit() != 0 && space.Resolved().SphereRadius == 0 {
		return metric.ParseLength(text, layout.MetresPerUnit())
	}
	return metric.ParseDistance(text, space)
}
