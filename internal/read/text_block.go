package read

import (
	"fmt"
	"strings"
	"sync"
)

// textBlock is a run of whole records, and the rows parsed from them.
type textBlock struct {
	text      []byte
	firstLine int

	parsed sync.WaitGroup // guards the rest
	rows   Batch
	// offsets has the start in text of each good row. rows may hold part of one more.
	offsets []int
	// fault is what stopped the parsing after those rows, or nil.
	fault *fault
}

func (b *textBlock) place(d dialect, offset int) string {
	return linePlace(b.firstLine + d.countLines(b.text[:offset]))
}

// parse converts the chosen fields of records that must each have width fields.
func (b *textBlock) parse(d dialect, width int, chosen *selection) *fault {
	b.rows.clear()
	b.offsets = b.offsets[:0]
	s := splitter{dialect: d, text: b.text}
	var kept strings.Builder // kept cells share its memory
	for {
		switch ok, err := s.next(); {
		case err != nil:
			return &fault{b.place(d, s.start), noField, err.Error()}
		case !ok:
			return nil
		case len(s.fields) < width:
			return &fault{b.place(d, s.start), len(s.fields), fmt.Sprintf("the line ends after %d of the %d columns", len(s.fields), width)}
		case len(s.fields) > width:
			return &fault{b.place(d, s.start), width, fmt.Sprintf("the line has %d columns, but the first has %d", len(s.fields), width)}
		}
		if bad := b.addNumbers(s.fields, chosen); bad != noField {
			return notANumber(b.place(d, s.start), bad, string(s.fields[bad]))
		}
		for i, field := range chosen.keep {
			start := kept.Len()
			kept.Write(s.fields[field])
			b.rows.Kept[i] = append(b.rows.Kept[i], kept.String()[start:])
		}
		b.offsets = append(b.offsets, s.start)
	}
}

// addNumbers appends a record's numbers. It returns the first chosen field that is none, or noField.
func (b *textBlock) addNumbers(fields [][]byte, chosen *selection) int {
	add := func(column *[]float64, field int) bool {
		x, ok := parseFloat(fields[field])
		*column = append(*column, x)
		return ok
	}
	for _, field := range chosen.coords {
		if !add(&b.rows.Points.Coords, field) {
			return field
		}
	}
	switch {
	case chosen.weight != noField && !add(&b.rows.Weights, chosen.weight):
		return chosen.weight
	case chosen.radius != noField && !add(&b.rows.Radii, chosen.radius):
		return chosen.radius
	}
	return noField
}
