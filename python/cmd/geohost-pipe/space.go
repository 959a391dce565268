package main

import (
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// space is that of a set which is held elsewhere.
type space struct {
	Dim int
	// Space has keys of a pipeline's data.
	Space map[string]any
}

// resolve returns the metric that the keys state.
func (s space) resolve() (none sdk.Metric, err error) {
	if s.Dim < 1 || s.Dim > sdk.MaxDim {
		return none, sdk.Errorf(sdk.ErrInvalid, "the dimension %d must be from 1 to %d", s.Dim, sdk.MaxDim)
	}
	data, err := dataOf("distances", s.Space)
	if err != nil {
		return none, err
	}
	return read.OptionsFor(data).Space().Resolve(s.Dim)
}
