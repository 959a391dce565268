// Package json reads JSON, JSON Lines and GeoJSON as a table.
package json

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// Format describes these files to package read.
var Format = decode.Format{Extensions: []string{".json", ".jsonl", ".ndjson", ".geojson"}, Text: true, Open: open}

// sampleRows is how many leading rows of JSON decide its columns.
const sampleRows = 1000

// sampleCells bounds the cells of those rows, for files with many columns.
const sampleCells = 1 << 18

// jsonRows presents JSON's rows as a table whose columns are the keys of the first rows.
type jsonRows struct {
	parser  *parser
	columns map[string]int
	// sampled holds the rows read ahead, and err what followed them.
	sampled [][]jsonCell
	err     error
	taken   int
	values  []string
	// unseen holds the columns that were asked for, and that no row has had yet.
	unseen map[string]bool
}

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	j := &jsonRows{parser: newParser(in, opts), columns: map[string]int{}, unseen: map[string]bool{}}
	j.sample()
	var names []string
	add := func(name string) {
		if _, known := j.columns[name]; !known {
			j.columns[name] = len(names)
			names = append(names, name)
		}
	}
	for _, row := range j.sampled[:min(len(j.sampled), sampleRows)] {
		for _, cell := range row {
			add(cell.key)
		}
	}
	switch {
	case j.err != nil && j.err != io.EOF:
		return nil, decode.Schema{}, j.err
	case len(names) > decode.MaxFields:
		return nil, decode.Schema{}, decode.Invalid("it has more than the limit of %d columns", decode.MaxFields)
	}
	// A column that is asked for may first appear further down.
	for _, name := range opts.Attributes {
		seen := slices.ContainsFunc(names, func(n string) bool { return strings.EqualFold(n, name) })
		if j.err == nil && name != "" && !j.parser.arrays && !seen {
			add(name)
			j.unseen[name] = true
		}
	}
	j.values = make([]string, len(names))
	return decode.ByRows(j, 0), j.describe(names), nil
}

// describe judges the named columns by the sampled rows.
func (j *jsonRows) describe(names []string) decode.Schema {
	rows := make([][]string, min(len(j.sampled), sampleRows, sampleCells/(len(names)+1)+1))
	for i, row := range j.sampled[:len(rows)] {
		j.setValues(row)
		rows[i] = slices.Clone(j.values)
	}
	s := decode.Schema{Named: !j.parser.arrays, Empty: len(rows) == 0}
	for i, name := range names {
		hasValue := slices.ContainsFunc(rows, func(row []string) bool { return row[i] != "" })
		numeric := hasValue && numeral.IsNumericColumn(len(rows), func(row int) string { return rows[row][i] })
		s.Fields = append(s.Fields, decode.Field{Numeric: numeric})
		if s.Named {
			s.Fields[i].Name = name
		}
	}
	if j.parser.geo && len(rows) > 0 {
		s.Coords = []int{j.columns["lon"], j.columns["lat"]}
	}
	return s
}

// sample reads the first rows ahead.
func (j *jsonRows) sample() {
	for cells := 0; len(j.sampled) < sampleRows && (cells < sampleCells || len(j.sampled) < 2) && j.err == nil; {
		var row []jsonCell
		row, j.err = j.parser.next()
		if j.err == nil {
			j.sampled = append(j.sampled, slices.Clone(row))
			cells += len(row)
		}
	}
	p := j.parser
	isOneObject := len(j.sampled) == 1 && j.err == io.EOF && !p.listed && !p.lines && !p.arrays && !p.geo
	if isOneObject {
		if rows, positional, err := tableInObject(j.sampled[0]); err != nil {
			j.err = err
		} else if rows != nil {
			j.sampled, p.arrays = rows, positional
		}
	}
}

// setValues lays a row's cells out by column, and reports whether all have one.
func (j *jsonRows) setValues(row []jsonCell) (fits bool) {
	clear(j.values)
	fits = true
	for _, cell := range row {
		if column, known := j.columns[cell.key]; known {
			j.values[column] = cell.text
			delete(j.unseen, cell.key)
		} else {
			fits = false
		}
	}
	return fits
}

func (j *jsonRows) Next() (err error) {
	var row []jsonCell
	switch {
	case len(j.sampled) > 0:
		row, j.sampled = j.sampled[0], j.sampled[1:]
	case j.err != nil:
		return j.err
	default:
		row, err = j.parser.next()
	}
	if err == io.EOF && len(j.unseen) > 0 {
		return decode.Invalid("no row has a column %q", slices.Min(slices.Collect(maps.Keys(j.unseen))))
	}
	j.taken++
	if !j.setValues(row) && j.parser.arrays {
		return cmp.Or(err, error(decode.FaultAt(j.Place(j.taken-1), "it is longer than the rows before it")))
	}
	return err
}

func (j *jsonRows) Number(field int) (float64, bool) { return numeral.Parse([]byte(j.values[field])) }
func (j *jsonRows) Text(field int) string            { return j.values[field] }
func (*jsonRows) Place(row int) string               { return decode.RowPlace(row) }
