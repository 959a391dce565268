package text

import (
	"bytes"
	"fmt"
	"strings"
	"sync"

	"github.com/geohost/geohost/internal/format/decode"
)

// textBlock is a run of whole records, and the rows parsed from them.
type textBlock struct {
	text      []byte
	firstLine int

	parsed sync.WaitGroup // guards the rest
	rows   decode.Batch
	// offsets has the start in text of each good row. rows may hold part of one more.
	offsets []int
	// fault is what stopped the parsing after those rows, or nil.
	fault *decode.Fault
}

func (b *textBlock) place(d dialect, offset int) string {
	return decode.LinePlace(b.firstLine + d.countLines(b.text[:offset]))
}

// parse converts the chosen fields of records that must each have width fields.
func (b *textBlock) parse(d dialect, width int, chosen *decode.Selection) *decode.Fault {
	b.rows.Clear()
	b.offsets = b.offsets[:0]
	s := splitter{dialect: d, text: b.text}
	var kept strings.Builder // kept cells share its memory
	number := func(field int) (float64, bool) { return d.number(s.fields[field]) }
	for {
		ok, err := s.next()
		if err != nil {
			return decode.FaultAt(b.place(d, s.start), err.Error())
		}
		if !ok {
			return nil
		}
		for len(s.fields) > width && len(bytes.TrimSpace(s.fields[len(s.fields)-1])) == 0 {
			s.fields = s.fields[:len(s.fields)-1] // a delimiter at the end of the line
		}
		switch {
		case len(s.fields) == width:
		case chosen.SkipInvalid:
			s.fields = make([][]byte, width)
		case len(s.fields) < width:
			return &decode.Fault{Place: b.place(d, s.start), Field: len(s.fields), Problem: fmt.Sprintf("the line ends after %d of the %d columns", len(s.fields), width)}
		default:
			return &decode.Fault{Place: b.place(d, s.start), Field: width, Problem: fmt.Sprintf("the line has %d columns, but the first has %d", len(s.fields), width)}
		}
		if bad := chosen.AddNumbers(&b.rows, number); bad != decode.NoField {
			return decode.NotANumber(b.place(d, s.start), bad, string(s.fields[bad]))
		}
		for i, field := range chosen.Keep {
			start := kept.Len()
			kept.Write(s.fields[field])
			b.rows.Kept[i] = append(b.rows.Kept[i], chosen.KeptText(kept.String()[start:]))
		}
		b.offsets = append(b.offsets, s.start)
	}
}
