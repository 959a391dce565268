package text

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

// isHeader reports whether the first record is a header, by what it holds in the columns that are
// numeric below it.
func (h *head) isHeader(first record, rest []record) (bool, error) {
	word, numbers := decode.NoField, 0
	for i, cell := range first.fields {
		switch kind := numeral.Classify(cell); {
		case kind == numeral.Number:
			numbers++
		case kind == numeral.Word && word == decode.NoField && len(rest) > 0 && isNumeric(rest, i):
			word = i
		}
	}
	switch {
	case numbers == 0 && hasTextCoordinates(first, rest):
		return false, nil
	case numbers == 0:
		return slices.ContainsFunc(first.fields, func(cell string) bool { return numeral.Classify(cell) == numeral.Word }), nil
	case word == decode.NoField:
		return h.isPandasHeader(first, rest)
	case h.vocabulary.NamesCoordinates(first.fields):
		return true, nil
	}
	unclear := decode.NotANumber(h.place(first.start), word, first.fields[word])
	unclear.Problem = setting.Messagef("%s, but others on the line are; if the line is a header, give %s", unclear.Problem, setting.Header.To("yes"))
	return false, unclear
}

// isPandasHeader recognises the 0,1,2 that pandas writes for columns without names.
func (h *head) isPandasHeader(first record, rest []record) (bool, error) {
	names, indexed := first.fields, first.fields[0] == ""
	if indexed {
		names = names[1:]
	}
	for i, name := range names {
		if name != strconv.Itoa(i) {
			return false, nil
		}
	}
	if indexed {
		return len(rest) > 0 && rest[0].cell(0) != "", nil
	}
	// Pandas writes every float with a point or an exponent, so this row is not one of them.
	whole := func(cell string) bool { return !strings.ContainsAny(cell, ".eE") }
	if len(names) < 2 || len(rest) < 2 || slices.ContainsFunc(rest, func(r record) bool { return slices.ContainsFunc(r.fields, whole) }) {
		return false, nil
	}
	if len(names) == 2 {
		return false, decode.FaultAt(h.place(first.start), "this may be a point, or the header that pandas gives columns without names: give %s or %s",
			setting.Header.To("yes"), setting.Header.To("no"))
	}
	return true, nil
}

// commentedHeader returns the names in a comment such as "# lon lat" just above the first record, or
// nil. They must look like names of coordinates, or hold one of wanted, unless a header is certain.
func (h *head) commentedHeader(first record, wanted []string, certain bool) []string {
	above := bytes.TrimSpace(h.text[:first.start])
	line := above[bytes.LastIndexByte(above, h.lineEnd)+1:]
	if !bytes.HasPrefix(line, []byte("#")) && !bytes.HasPrefix(line, []byte("//")) {
		return nil
	}
	// A spreadsheet's column of row numbers may be headed #.
	numbered := h.delimiter != blanks && bytes.HasPrefix(line, []byte{'#', h.delimiter})
	comment := head{dialect: h.dialect, text: bytes.TrimLeft(line, "#/ \t"+string(h.delimiter))}
	records, _ := comment.sample(1)
	if len(records) == 0 {
		return nil
	}
	names := records[0].fields
	isWanted := func(name string) bool {
		return numeral.Classify(name) == numeral.Word && slices.ContainsFunc(wanted, func(w string) bool { return strings.EqualFold(w, name) })
	}
	switch _, numbers := records[0].countCells(); {
	case numbered && numbers == 0 && len(names)+1 == len(first.fields):
		return slices.Insert(names, 0, "#")
	case len(names) == len(first.fields) && (certain || h.vocabulary.NamesCoordinates(names) || slices.ContainsFunc(names, isWanted)):
		return names
	}
	return nil
}

// fitHeader gives a header as many names as the rows have fields, where the difference has a known cause.
func (h *head) fitHeader(header record, rows []record) []string {
	names, width := header.fields, usualWidth(rows)
	for len(names) > width && width > 0 && names[len(names)-1] == "" {
		names = names[:len(names)-1] // a delimiter at the end of the line
	}
	if width != len(names)+1 || rows[0].cell(width-1) == "" {
		return names
	}
	// R writes no header for its column of row names, which are either quoted or count from 1.
	if h.text[rows[0].start] == '"' || rows[0].cell(0) == "1" && (len(rows) == 1 || rows[1].cell(0) == "2") {
		return slices.Insert(names, 0, "")
	}
	return names
}
