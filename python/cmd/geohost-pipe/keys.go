package main

import (
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// sendKeys sends the key between each pair of points, whose coordinates are a table's two columns.
// An index orders rows by those keys, which tell apart some rows whose distances round to one number.
func (c *connection) sendKeys(s *space, table sdk.Table) error {
	stated, err := s.resolve()
	if err != nil {
		return err
	}
	m, err := metric.Of(stated, s.Dim)
	if err != nil {
		return err
	}
	from := sdk.Points{Dim: s.Dim, Coords: table[0].Cells.(sdk.Floats)}
	to := sdk.Points{Dim: s.Dim, Coords: table[1].Cells.(sdk.Floats)}
	a, b := make([]float64, m.Axes), make([]float64, m.Axes)
	keys := make(sdk.Floats, from.Len())
	for i := range keys {
		m.Embed(a, from.At(i))
		m.Embed(b, to.At(i))
		keys[i] = float64(m.KeyBetween(a, b))
	}
	return c.send(reply{}, sdk.Table{{Name: "value", Cells: keys}})
}
