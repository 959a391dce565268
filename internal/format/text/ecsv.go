package text

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/geohost/geohost/internal/format/astropy"
	"github.com/geohost/geohost/internal/format/decode"
)

// ecsvHeader returns the YAML in the leading comments of an ECSV file, and false if the text is not ECSV.
func (h *head) ecsvHeader() (yaml []byte, isECSV bool) {
	for line := range bytes.SplitSeq(h.text, []byte{h.lineEnd}) {
		line = bytes.TrimSpace(line)
		comment, isComment := bytes.CutPrefix(line, []byte("#"))
		switch {
		case len(line) == 0 || bytes.HasPrefix(comment, []byte("#")): // Two marks start a comment that is no part of the YAML.
		case !isComment:
			return yaml, isECSV
		case isECSV:
			yaml = append(append(yaml, bytes.TrimPrefix(comment, []byte(" "))...), '\n')
		default:
			isECSV = bytes.HasPrefix(bytes.TrimSpace(comment), []byte("%ECSV"))
		}
	}
	return yaml, isECSV
}

// openECSV is [decoder.openTable] for a table that astropy's YAML describes.
func (d *decoder) openECSV(h *head, yaml []byte, opts decode.Options) (decode.Schema, error) {
	text, _ := decode.FromCodePage(string(yaml))
	header, damage := astropy.Parse([]byte(text))
	// Where an editor has changed the line of names, detection does better than the header.
	if delimiter := h.declaredDelimiter(header); delimiter != "" {
		opts.Header, opts.Delimiter = cmp.Or(opts.Header, "yes"), cmp.Or(opts.Delimiter, delimiter)
	}
	s, err := d.openTable(h, opts)
	if damage != nil {
		s.Warnings = append(s.Warnings, damage.Error()+"; no unit is converted")
	}
	header.Describe(s.Fields)
	fields := map[string]*decode.Field{}
	for i := range s.Fields {
		fields[s.Fields[i].Name] = &s.Fields[i]
	}
	var lost []string
	for _, column := range header.Columns {
		switch field := fields[column.Name]; {
		case field == nil && column.Unit != "":
			lost = append(lost, column.Name)
		case field != nil && column.Datatype == "string" && !h.vocabulary.MayNameCoordinate(column.Name):
			field.Numeric = false // Digits that are declared as text are a label, unless they are named as a coordinate.
		}
	}
	if lost != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("its ECSV header gives units to %s, but no columns have those names, so they are not converted", decode.Abridge(lost)))
	}
	return s, err
}

// declaredDelimiter returns the header's delimiter, or "" if that does not cut the names into as many as it declares.
func (h *head) declaredDelimiter(header astropy.Header) string {
	name, trial := "space", *h
	trial.delimiter = blanks
	if header.Delimiter == "," {
		name, trial.delimiter = "comma", ','
	}
	records, _ := trial.sample(1) // A wrong delimiter may well give a malformed record.
	if len(records) == 0 || len(records[0].fields) != len(header.Columns) {
		return ""
	}
	return name
}
