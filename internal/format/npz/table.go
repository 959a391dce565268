package npz

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// array is one member of the archive. Its fields are the table's from firstField on.
type array struct {
	name       string
	decoder    decode.Decoder
	schema     decode.Schema
	firstField int
	// chosen selects, as this array's coordinates, every numeric field that the table needs from it.
	// rows holds the latest batch.
	chosen decode.Selection
	rows   decode.Batch
}

// column says where a field of the table is in an array's rows.
type column struct {
	rows  *decode.Batch
	index int
}

// table decodes arrays of one length in step.
type table struct {
	arrays []*array
	width  int
	chosen *decode.Selection
	// numbers is indexed by field, and texts by position in chosen.Keep.
	numbers, texts []column
}

// choose shares out the chosen fields among the arrays, and drops the arrays that have none.
func (t *table) choose(chosen *decode.Selection) {
	t.chosen = chosen
	t.numbers, t.texts = make([]column, t.width), make([]column, len(chosen.Keep))
	numeric := slices.Concat(chosen.Coords, []int{chosen.Weight, chosen.Radius})
	for _, a := range t.arrays {
		a.chosen = decode.Selection{
			Weight: decode.NoField, Radius: decode.NoField, SkipInvalid: chosen.SkipInvalid, DefersFaults: chosen.DefersFaults,
			GuessedEncoding: chosen.GuessedEncoding,
		}
		for _, field := range numeric {
			if a.has(field) && t.numbers[field].rows == nil {
				t.numbers[field] = column{&a.rows, len(a.chosen.Coords)}
				a.chosen.Coords = append(a.chosen.Coords, field-a.firstField)
			}
		}
		for i, field := range chosen.Keep {
			if a.has(field) {
				t.texts[i] = column{&a.rows, len(a.chosen.Keep)}
				a.chosen.Keep = append(a.chosen.Keep, field-a.firstField)
			}
		}
		if a.chosen.Coords == nil && a.chosen.Keep != nil {
			// A batch counts its rows by their coordinates, so an array that gives only text needs a dummy
			// coordinate.
			a.chosen.Coords, a.chosen.SkipInvalid, a.chosen.DefersFaults = []int{0}, true, false
		}
		a.rows = a.chosen.NewBatch()
	}
	t.arrays = slices.DeleteFunc(t.arrays, func(a *array) bool { return a.chosen.Coords == nil })
}

func (a *array) has(field int) bool {
	return field >= a.firstField && field < a.firstField+len(a.schema.Fields)
}

func (t *table) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	if t.chosen == nil {
		t.choose(chosen)
	}
	ready = math.MaxInt
	for _, a := range t.arrays {
		var own int
		if own, expected, err = a.decoder.Advance(&a.chosen); err != nil {
			return 0, 0, err
		}
		ready = min(ready, own)
	}
	return ready, expected, nil
}

func (t *table) Take(dst *decode.Batch, n int) error {
	for _, a := range t.arrays {
		a.rows.Reset(n)
		if err := a.decoder.Take(&a.rows, n); err != nil {
			return err
		}
	}
	for row := range n {
		t.chosen.AddNumbers(dst, func(field int) (float64, bool) {
			c := t.numbers[field]
			return c.rows.Points.At(row)[c.index], true
		}, func(field int) string {
			c := t.numbers[field]
			return c.rows.OddText(row, c.index)
		})
	}
	for i, c := range t.texts {
		dst.Kept[i] = append(dst.Kept[i], c.rows.Kept[c.index]...)
	}
	return nil
}

func (t *table) Place(i int) string { return t.arrays[0].decoder.Place(i) }
