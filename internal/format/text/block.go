package text

import (
	"sync"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
)

// textBlock is a run of whole records, and the rows parsed from them.
type textBlock struct {
	text      []byte
	firstLine int

	parsed sync.WaitGroup // guards the rest
	rows   decode.Batch
	kept   cellStore
	// offsets has the start in text of each good row. rows may hold part of one more.
	offsets []int
	scans   []scanStart
	// fault is what stopped the parsing after those rows, or nil.
	fault *decode.Fault
}

func (b *textBlock) place(d dialect, offset int) string {
	return decode.LinePlace(b.firstLine + d.countLines(b.text[:offset]))
}

// parse converts the chosen fields of records that must each have the dialect's width.
func (b *textBlock) parse(d dialect, chosen *decode.Selection) *decode.Fault {
	b.rows.Clear()
	b.offsets, b.scans = b.offsets[:0], b.scans[:0]
	width := d.width
	s := splitter{dialect: d, text: b.text}
	number := func(field int) (float64, bool) { return d.number(s.fields[field]) }
	text := func(field int) string { return string(s.fields[field]) }
	for {
		ok, err := s.next()
		if err != nil {
			return decode.FaultAt(b.place(d, s.start), "%v", err)
		}
		if !ok {
			return nil
		}
		if len(s.fields) != width {
			if points, startsScan := s.scanCount(); startsScan {
				b.scans = append(b.scans, scanStart{points: points, row: len(b.offsets), offset: s.start})
				continue
			}
			s.fields = fitWidth(s.fields, width)
		}
		switch {
		case len(s.fields) == width:
		case chosen.SkipInvalid:
			s.fields = make([][]byte, width)
		case len(s.fields) < width:
			return &decode.Fault{Place: b.place(d, s.start), Field: len(s.fields), Problem: setting.Messagef("the line ends after %d of the %d columns", len(s.fields), width)}
		default:
			return &decode.Fault{Place: b.place(d, s.start), Field: width, Problem: setting.Messagef("the line has %d columns, but the first has %d", len(s.fields), width)}
		}
		if bad := chosen.AddNumbers(&b.rows, number, text); bad != decode.NoField {
			return decode.NotANumber(b.place(d, s.start), bad, string(s.fields[bad]))
		}
		for i, field := range chosen.Keep {
			b.rows.Kept[i] = append(b.rows.Kept[i], chosen.KeptText(b.kept.add(s.fields[field])))
		}
		b.offsets = append(b.offsets, s.start)
	}
}
