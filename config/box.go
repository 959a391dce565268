package config

import (
	"strings"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// Box holds the lengths after which space repeats: one for each axis, or one for them all.
// A length of 0 leaves an axis open, so Box{0} says that there is no box, while nil says nothing.
type Box []float64

// parseBox reads a number, a list of numbers, the same as text, or "none".
func parseBox(value any) (Box, error) {
	if text, isText := value.(string); isText && strings.EqualFold(strings.TrimSpace(text), "none") {
		return Box{0}, nil
	}
	lengths, err := params.Convert(sdk.FloatsParam, value)
	if err != nil || len(lengths.([]float64)) == 0 {
		return nil, params.Mismatch("a length, one for each axis, or none", value)
	}
	return lengths.([]float64), nil
}

// Set reads a box as the flag --box takes it: "L", "L1,L2,..." or "none".
func (b *Box) Set(text string) (err error) {
	*b, err = parseBox(text)
	return err
}

func (b Box) check(key string) error {
	for _, length := range b {
		if !(length >= 0 && length <= sdk.MaxCoordinate) {
			return invalid(key, "the length %v must be positive and at most %g, or 0 for an open axis", length, sdk.MaxCoordinate)
		}
	}
	return nil
}
