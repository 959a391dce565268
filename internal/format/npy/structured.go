package npy

import (
	"encoding/hex"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/records"
)

// runeSize is the bytes of one character of NumPy's Unicode text.
const runeSize = 4

// positionNames are what a sub-array of coordinates is called, where a record has others beside it.
var positionNames = []string{"pos", "position", "positions", "xy", "xyz", "coord", "coords", "coordinates", "point", "points"}

// structured reads an array of records. It is a [decode.RowSource].
type structured struct {
	*recordType
	data   *records.File
	left   int
	record []byte
}

func openStructured(file *io.SectionReader, h npyHeader) (decode.Decoder, decode.Schema, error) {
	start := func() *structured {
		data := io.NewSectionReader(file, h.dataStart, file.Size()-h.dataStart)
		return &structured{h.record, records.NewFile(data), h.height, make([]byte, h.record.size)}
	}
	s := decode.Schema{Named: true, Empty: h.height == 0, Rows: int64(h.height)}
	for _, m := range h.record.members {
		s.Fields = append(s.Fields, decode.Field{Name: m.name, Numeric: m.isNumber(), Type: typeOf(m.Scalar)})
	}
	ahead := start()
	for range min(h.height, records.SampleSize(len(s.Fields)), maxRecordSize/h.record.size) {
		if err := ahead.Next(); err != nil {
			return nil, decode.Schema{}, err
		}
		for i := range s.Fields {
			s.Fields[i].Sample = append(s.Fields[i].Sample, ahead.Text(i))
		}
	}
	h.record.suggestCoords(&s)
	return decode.ByRows(start(), s.Rows), s, nil
}

// suggestCoords declares a sub-array of floats as the coordinates, unless other fields have the
// names of coordinates.
func (t *recordType) suggestCoords(s *decode.Schema) {
	var names []string
	for _, m := range t.members {
		names = append(names, m.name)
	}
	if len(t.vectors) == 0 || columns.NamesCoordinates(names) {
		return
	}
	candidates := slices.DeleteFunc(slices.Clone(t.vectors), func(v vector) bool {
		return !slices.Contains(positionNames, strings.ToLower(v.name))
	})
	if len(candidates) == 0 {
		candidates = t.vectors
	}
	if len(candidates) == 1 {
		s.Coords, s.Declared.By = candidates[0].members, "its sub-array "+decode.Printable(candidates[0].name)
		return
	}
	names = nil
	for _, v := range candidates {
		names = append(names, v.name)
	}
	s.Declared.By = "its sub-arrays"
	s.Declared.BadGeometry = decode.Invalid("several sub-arrays could be the coordinates (%s), whose columns are named as %s is",
		decode.Abridge(names), decode.Printable(names[0]+".0"))
}

func (s *structured) Next() error {
	if s.left == 0 {
		return io.EOF
	}
	s.left--
	_, err := io.ReadFull(s.data, s.record)
	return decode.Truncated(err, "its records")
}

// Skip implements [decode.Skipper].
func (s *structured) Skip(n int64) int64 {
	n = min(n, int64(s.left))
	s.data.SkipBytes(n * int64(len(s.record)))
	s.left -= int(n)
	return n
}

func (s *structured) Number(field int) (float64, bool) {
	switch m := &s.members[field]; {
	case m.isNumber():
		return m.Float(s.record[m.offset:]), true
	case m.Kind == 'b' && m.Size == 1:
		return float64(min(s.record[m.offset], 1)), true
	case m.Kind == 'S' || m.Kind == 'a' || m.Kind == 'U':
		return numeral.Parse([]byte(s.Text(field)))
	}
	return 0, false
}

// Text formats a field. Anything but a number, a boolean, text or a time is given in hexadecimal.
func (s *structured) Text(field int) string {
	m := &s.members[field]
	raw := s.record[m.offset:][:m.Size]
	switch {
	case m.isNumber():
		return m.Text(raw)
	case m.Kind == 'b' && m.Size == 1:
		return strconv.FormatBool(raw[0] != 0)
	case m.Kind == 'S' || m.Kind == 'a':
		return strings.TrimRight(string(raw), "\x00")
	case m.Kind == 'U':
		var text strings.Builder
		character := records.Scalar{Kind: 'i', Size: runeSize, BigEndian: m.BigEndian}
		for code := range slices.Chunk(raw, runeSize) {
			text.WriteRune(rune(character.Float(code)))
		}
		return strings.TrimRight(text.String(), "\x00")
	case (m.Kind == 'M' || m.Kind == 'm') && m.Size == 8:
		return m.timeText(raw)
	}
	return hex.EncodeToString(raw)
}

func (*structured) Place(row int) string { return decode.RowPlace(row) }

// timeText writes a date in ISO 8601, and a duration, or a date in a rare unit, as a count of its unit.
func (m *member) timeText(raw []byte) string {
	digits := records.Scalar{Kind: 'i', Size: 8, BigEndian: m.BigEndian}.Text(raw)
	count, _ := strconv.ParseInt(digits, 10, 64) // They were made from an int64.
	const day, instant = time.DateOnly, "2006-01-02T15:04:05.999999999"
	seconds := map[string]int64{"h": 3600, "m": 60, "s": 1}
	switch {
	case count == math.MinInt64: // NumPy's "not a time"
		return ""
	case m.Kind == 'm':
	case m.unit == "D":
		return time.Unix(count*24*3600, 0).UTC().Format(day)
	case seconds[m.unit] > 0:
		return time.Unix(count*seconds[m.unit], 0).UTC().Format(instant)
	case m.unit == "ms":
		return time.UnixMilli(count).UTC().Format(instant)
	case m.unit == "us":
		return time.UnixMicro(count).UTC().Format(instant)
	case m.unit == "ns":
		return time.Unix(0, count).UTC().Format(instant)
	}
	return strings.TrimSpace(digits + " " + m.unit)
}
