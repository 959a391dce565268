package read

import (
	"bytes"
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
	number := func(field int) (float64, bool) { return d.number(s.fields[field]) }
	for {
		if ok, err := s.next(); err != nil {
			return faultAt(b.place(d, s.start), err.Error())
		} else if !ok {
			return nil
		}
		for len(s.fields) > width && len(bytes.TrimSpace(s.fields[len(s.fields)-1])) == 0 {
			s.fields = s.fields[:len(s.fields)-1] // a delimiter at the end of the line
		}
		switch {
		case len(s.fields) == width:
		case chosen.skipInvalid:
			s.fields = make([][]byte, width)
		case len(s.fields) < width:
			return &fault{b.place(d, s.start), len(s.fields), fmt.Sprintf("the line ends after %d of the %d columns", len(s.fields), width)}
		default:
			return &fault{b.place(d, s.start), width, fmt.Sprintf("the line has %d columns, but the first has %d", len(s.fields), width)}
		}
		if bad := chosen.addNumbers(&b.rows, number); bad != noField {
			return notANumber(b.place(d, s.start), bad, string(s.fields[bad]))
		}
		for i, field := range chosen.keep {
			start := kept.Len()
			kept.Write(s.fields[field])
			b.rows.Kept[i] = append(b.rows.Kept[i], chosen.legible(kept.String()[start:]))
		}
		b.offsets = append(b.offsets, s.start)
	}
}
