package read

import (
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// adderRows bounds the rows that a columnAdder holds at once.
const adderRows = 1 << 12

// columnAdder is a decoder that adds columns which are constant within a file, such as its name or
// a partition key. The wrapped decoder supplies the rest.
type columnAdder struct {
	decode.Decoder
	// adds tells which fields are added, and cell returns the text of one in the current file.
	adds func(field int) bool
	cell func(field int) string

	// own is the selection chosen without the added fields, for the wrapped decoder. block holds that
	// decoder's latest rows.
	chosen *decode.Selection
	own    decode.Selection
	block  decode.Batch
}

func (a *columnAdder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	if a.chosen == nil {
		a.choose(chosen)
	}
	if len(a.own.Coords) == 0 {
		return 0, 0, decode.Invalid("all the coordinates come from the names of folders, and at least one must come from the files")
	}
	ready, expected, err = a.Decoder.Advance(&a.own)
	return min(ready, adderRows), expected, err
}

func (a *columnAdder) choose(chosen *decode.Selection) {
	a.chosen, a.own = chosen, *chosen
	a.own.Coords = slices.DeleteFunc(slices.Clone(chosen.Coords), a.adds)
	a.own.Keep = slices.DeleteFunc(slices.Clone(chosen.Keep), a.adds)
	for _, field := range []*int{&a.own.Weight, &a.own.Radius} {
		if a.adds(*field) {
			*field = decode.NoField
		}
	}
	a.block = a.own.NewBatch()
}

func (a *columnAdder) Omitted() (rows []int, what string) { return omittedBy(a.Decoder) }

func (a *columnAdder) Take(dst *decode.Batch, n int) error {
	a.block.Reset(n)
	if err := a.Decoder.Take(&a.block, n); err != nil {
		return err
	}
	if err := a.appendNumbers(dst, n); err != nil {
		return err
	}
	filled := a.block.Kept
	for i, field := range a.chosen.Keep {
		if a.adds(field) {
			dst.Kept[i] = append(dst.Kept[i], slices.Repeat([]string{a.cell(field)}, n)...)
		} else {
			dst.Kept[i], filled = append(dst.Kept[i], filled[0]...), filled[1:]
		}
	}
	return nil
}

// appendNumbers appends the coordinates, weights and radii of the block's n rows.
func (a *columnAdder) appendNumbers(dst *decode.Batch, n int) error {
	numeric := append(slices.Clone(a.chosen.Coords), a.chosen.Weight, a.chosen.Radius)
	if !slices.ContainsFunc(numeric, a.adds) {
		dst.AppendCoords(&a.block, 0, n)
		dst.Weights, dst.Radii = append(dst.Weights, a.block.Weights...), append(dst.Radii, a.block.Radii...)
		return nil
	}
	added := map[int]string{}
	for _, field := range numeric {
		if a.adds(field) && a.cell(field) != decode.Null {
			added[field] = a.cell(field)
		}
	}
	for row := range n {
		bad := a.chosen.AddNumbers(dst, func(field int) (float64, bool) {
			switch field {
			case a.own.Weight:
				return a.block.Weights[row], true
			case a.own.Radius:
				return a.block.Radii[row], true
			}
			if axis := slices.Index(a.own.Coords, field); axis >= 0 {
				return a.block.Points.At(row)[axis], true
			}
			return numeral.Parse([]byte(added[field]))
		}, func(field int) string {
			if axis := slices.Index(a.own.Coords, field); axis >= 0 {
				return a.block.OddText(row, axis)
			}
			return added[field]
		})
		if bad != decode.NoField {
			return decode.NotANumber(a.Place(row), bad, added[bad])
		}
	}
	return nil
}
