package text

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

// sampleCells bounds how much of a file's start decides its header and column types.
const sampleCells = 1 << 15

// head is the start of a text file, cut at a line end.
type head struct {
	text       []byte
	extension  string
	vocabulary decode.Vocabulary
	// isWhole is true if text reaches the end of the file. linesAbove is how many lines of the file
	// come before it.
	isWhole    bool
	linesAbove int
	// start is where the table begins, after any title.
	start int
	dialect
}

// record is a sampled record, with its fields trimmed. It was text[start:end].
type record struct {
	fields     []string
	start, end int
}

// sample returns up to limit leading records. It stops at a malformed one, and
// reports that only if it is the first.
func (h *head) sample(limit int) ([]record, error) {
	var records []record
	s := splitter{dialect: h.dialect, text: h.text, end: h.start}
	for cells := 0; len(records) < limit && (cells < sampleCells || len(records) < 2); cells += len(s.fields) {
		ok, err := s.next()
		if err != nil && records == nil {
			return nil, decode.FaultAt(h.place(s.start), "%v", err)
		}
		if !ok {
			break
		}
		if _, startsScan := s.scanCount(); startsScan {
			continue
		}
		if h.width == 0 {
			s.width = len(s.fields) // the best guess for the next record
		}
		fields := make([]string, len(s.fields))
		for i, field := range s.fields {
			fields[i], _ = decode.FromCodePage(string(field))
			fields[i] = strings.TrimSpace(fields[i])
		}
		records = append(records, record{fields, s.start, s.end})
	}
	return records, nil
}

func (h *head) place(offset int) string { return decode.LinePlace(h.lineAt(offset)) }

// lineAt returns the number in the file, from 1, of the line that holds an offset.
func (h *head) lineAt(offset int) int { return h.linesAbove + 1 + h.countLines(h.text[:offset]) }

func parseDelimiter(name string) (byte, error) {
	switch strings.ToLower(name) {
	case "tab", `\t`:
		return '\t', nil
	case "space", "blank":
		return blanks, nil
	case "comma":
		return ',', nil
	case "semicolon":
		return ';', nil
	}
	if len(name) != 1 || name[0] >= utf8.RuneSelf || strings.ContainsAny(name, "\"\r\n.+-0123456789") {
		return 0, decode.Invalid("%s %q cannot separate fields: give one character such as a comma, or tab or space", setting.Delimiter.Heading(), name)
	}
	return name[0], nil
}

// detectDelimiter picks the first candidate that splits most records into the same number of
// fields, or else the first that splits the first record at all. Commas come after tabs and
// semicolons, which seldom stand inside a field.
func (h *head) detectDelimiter() byte {
	if h.isGeometryList() {
		return '\t' // which cuts no geometry
	}
	candidates := []byte{'\t', ';', ',', '|', blanks}
	if h.isNamedAsXYZ() {
		candidates = candidates[1:] // tabs may align columns, or mix with spaces
	}
	if h.decimal == ',' {
		candidates = append(slices.DeleteFunc(candidates, func(c byte) bool { return c == ',' }), ';')
	}
	var uneven []byte
	for _, delimiter := range candidates {
		trial := *h
		trial.delimiter = delimiter
		records, _ := trial.sample(preambleRecords) // a wrong delimiter may well give a malformed record
		switch {
		case len(records) == 0:
		case delimiter == ';' && slices.ContainsFunc(records[len(records)-1].fields, endsInSRID):
		case delimiter == ',' && slices.ContainsFunc(records[len(records)-1].fields, joinsNumbers) && !h.hasFittingHeader(records):
			uneven = append(uneven, delimiter) // decimal commas between blanks
		case usualWidth(records) > 1 && (len(records) > 1 || len(records[0].fields) > 1):
			return delimiter
		case len(records[0].fields) > 1 && (delimiter != blanks || h.extension != ".csv" && h.extension != ".tsv"):
			uneven = append(uneven, delimiter)
		}
	}
	switch {
	case len(uneven) > 0:
		return uneven[0]
	case h.decimal == ',' && !bytes.Contains(h.text, []byte(`"`)):
		return ';'
	}
	return ','
}

func joinsNumbers(cell string) bool {
	return strings.ContainsAny(cell, " \t") && numeral.Classify(cell) == numeral.Number
}

// describe returns the file's columns and the offset at which its rows start.
func (h *head) describe(opts decode.Options) (s decode.Schema, start int, err error) {
	rows, err := h.sample(sampleCells)
	if err != nil || len(rows) == 0 {
		return s, 0, err
	}
	first := rows[0]
	s.Named = opts.Header == "yes"
	if opts.Header == "" {
		// Names in a comment settle the doubt about a first row that mixes numbers and words.
		s.Named, err = h.isHeader(first, rows[1:])
		if err != nil && h.commentedHeader(first, nil, false) == nil {
			return s, 0, err
		}
	}
	// Where the first record holds no names, a comment above it may.
	var names []string
	words, _ := first.countCells()
	if opts.Header == "" && !s.Named || opts.Header == "yes" && words == 0 {
		names = h.commentedHeader(first, opts.Mentioned, s.Named)
	}
	width := len(first.fields)
	switch {
	case names != nil:
		s.Named = true
		start, width = first.start, len(names)
	case s.Named:
		rows = rows[1:]
		names = h.fitHeader(first, rows)
		start, width = first.end, len(names)
	default:
		start = h.start
	}
	if !h.decimalGiven {
		h.decimal = h.detectDecimal(rows)
	}
	s.Fields, h.width = make([]decode.Field, width), width
	if h.delimiter != blanks && startWithLabels(rows) {
		h.labelledWidth = len(s.Fields)
		body := head{text: h.text[start:], dialect: h.dialect}
		rows, _ = body.sample(sampleCells) // parsing reports a malformed record
	}
	for i := range s.Fields {
		if s.Named {
			s.Fields[i].Name = names[i]
		}
		s.Fields[i].Numeric = isNumeric(rows, i)
		for _, row := range rows[:min(len(rows), decode.SampleRows)] {
			s.Fields[i].Sample = append(s.Fields[i].Sample, row.cell(i))
		}
	}
	// A delimiter at the end of each line makes no column of numbers.
	last := len(s.Fields) - 1
	if last > 0 && first.cell(last) == "" && !slices.ContainsFunc(rows, func(r record) bool { return r.cell(last) != "" }) {
		s.Fields[last].Numeric = false
	}
	if h.isNamedAsXYZ() || h.extension == ".pts" {
		s.PositionWidth = 3 // x, y and z
		if len(s.Fields) > s.PositionWidth && !s.Fields[0].Numeric {
			s.PositionStart = 1 // An atom's element comes first.
		}
	}
	if !s.Named {
		h.nameByConvention(s.Fields)
	}
	return s, start, nil
}

// usualColumns lists the columns of the clouds that have no header, and whose extension says what follows the position.
var usualColumns = map[string][]string{
	".xyzn":   {3: "nx", "ny", "nz"},
	".xyzrgb": {3: "red", "green", "blue"},
	".pts":    {4: "red", "green", "blue"}, // after an intensity
}

func (h *head) nameByConvention(fields []decode.Field) {
	if usual := usualColumns[h.extension]; len(usual) == len(fields) {
		for i, name := range usual {
			fields[i].UsualName = name
		}
	}
}

func (r record) cell(i int) string {
	if i < len(r.fields) {
		return r.fields[i]
	}
	return ""
}

func isNumeric(rows []record, column int) bool {
	return numeral.IsNumericColumn(len(rows), func(row int) string { return rows[row].cell(column) })
}

// startWithLabels reports whether the rows' first column holds labels. A few may look like numbers, as "007" does.
func startWithLabels(rows []record) bool {
	words, numbers := 0, 0
	for _, row := range rows {
		switch numeral.Classify(row.cell(0)) {
		case numeral.Word:
			words++
		case numeral.Number:
			numbers++
		}
	}
	return words >= numbers
}
