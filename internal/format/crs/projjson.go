package crs

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// definition is the part of a PROJJSON object that is needed.
type definition struct {
	Type       string
	Source     *definition `json:"source_crs"`
	Components []definition
	Conversion struct{ Method struct{ Name string } }
	Datum      datum
	Ensemble   datum `json:"datum_ensemble"`
	Axes       struct {
		Subtype string
		Axis    []struct{ Unit any }
	} `json:"coordinate_system"`
	ID struct {
		Authority string
		Code      any // a number or a string
	}
}

type datum struct {
	Ellipsoid struct {
		// Each is a number of metres, or an object with a value and a unit.
		Major  any `json:"semi_major_axis"`
		Radius any
	}
}

func fromPROJJSON(text string) System {
	var d definition
	if json.Unmarshal([]byte(text), &d) != nil {
		return System{}
	}
	return d.system()
}

func (d *definition) system() System {
	axes := strings.ToLower(d.Axes.Subtype)
	named := fromName(strings.ToUpper(fmt.Sprint(d.ID.Authority, ":", d.ID.Code)))
	switch {
	case d.Type == "BoundCRS" && d.Source != nil:
		return d.Source.system()
	case len(d.Components) > 0:
		var parts []System
		for _, part := range d.Components {
			parts = append(parts, part.system())
		}
		return compound(parts)
	case axes == "" && named != (System{}):
		return named
	case strings.HasSuffix(d.Type, "ProjectedCRS"), axes == "cartesian":
		return System{Kind: decode.Projected, MetresPerUnit: d.unit(0), MetresPerHeight: d.unit(2), Mercator: isMercator(d.Conversion.Method.Name)}
	case axes == "vertical":
		return System{MetresPerHeight: d.unit(0)}
	case axes == "ellipsoidal":
		return angular(d.unit(0), d.unit(2), cmp.Or(d.Datum.radius(), d.Ensemble.radius()))
	}
	if named == (System{}) && d.Type == "GeographicCRS" {
		return geographic
	}
	return named
}

// unit returns the size of the unit of an axis, or 0.
func (d *definition) unit(axis int) float64 {
	if axis >= len(d.Axes.Axis) {
		return 0
	}
	return unitSize(d.Axes.Axis[axis].Unit)
}

// unitSize returns a unit in metres or radians, or 0.
func unitSize(unit any) float64 {
	if object, ok := unit.(map[string]any); ok {
		factor, _ := object["conversion_factor"].(float64)
		return size(factor)
	}
	switch unit {
	case "metre":
		return 1
	case "degree":
		return radiansPerDegree
	}
	return 0
}

// radius returns the ellipsoid's major radius in metres, or 0.
func (d datum) radius() float64 {
	for _, length := range []any{d.Ellipsoid.Major, d.Ellipsoid.Radius} {
		switch length := length.(type) {
		case float64:
			return length
		case map[string]any:
			value, _ := length["value"].(float64)
			return value * unitSize(length["unit"])
		}
	}
	return 0
}
