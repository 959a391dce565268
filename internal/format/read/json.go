package read

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// sampleRows is how many leading rows of JSON decide its columns.
const sampleRows = 1000

// jsonSampleCells bounds the cells of those rows, for files with many columns.
const jsonSampleCells = 1 << 18

// jsonRows presents JSON's rows as a table whose columns are the keys of the first rows.
type jsonRows struct {
	parser  *jsonParser
	columns map[string]int
	// sampled holds the rows read ahead, and err what followed them.
	sampled [][]jsonCell
	err     error
	taken   int
	values  []string
	// awaited holds the columns that were asked for, and that no row has had yet.
	awaited map[string]bool
}

func openJSON(in *input, opts decodeOptions) (decoder, schema, error) {
	j := &jsonRows{parser: newJSONParser(in, opts), columns: map[string]int{}, awaited: map[string]bool{}}
	j.sample()
	var names []string
	add := func(name string) {
		if _, known := j.columns[name]; !known {
			j.columns[name], names = len(names), append(names, name)
		}
	}
	for _, row := range j.sampled[:min(len(j.sampled), sampleRows)] {
		for _, cell := range row {
			add(cell.key)
		}
	}
	switch {
	case j.err != nil && j.err != io.EOF:
		return nil, schema{}, j.err
	case len(names) > maxFields:
		return nil, schema{}, invalid("it has more than the limit of %d columns", maxFields)
	}
	// A column that is asked for may first appear further down.
	for _, name := range opts.Attributes {
		if j.err == nil && name != "" && !j.parser.arrays && !slices.ContainsFunc(names, func(n string) bool { return strings.EqualFold(n, name) }) {
			add(name)
			j.awaited[name] = true
		}
	}
	j.values = make([]string, len(names))
	rows := make([][]string, min(len(j.sampled), sampleRows, jsonSampleCells/(len(names)+1)+1))
	for i, row := range j.sampled[:len(rows)] {
		j.spread(row)
		rows[i] = slices.Clone(j.values)
	}
	s := schema{named: !j.parser.arrays, empty: len(rows) == 0}
	for i, name := range names {
		hasValue := slices.ContainsFunc(rows, func(row []string) bool { return row[i] != "" })
		numeric := hasValue && isNumericColumn(len(rows), func(row int) string { return rows[row][i] })
		s.fields = append(s.fields, field{numeric: numeric})
		if s.named {
			s.fields[i].name = name
		}
	}
	if j.parser.geo && len(rows) > 0 {
		s.coords = []int{j.columns["lon"], j.columns["lat"]}
	}
	return &rowDecoder{source: j}, s, nil
}

// sample reads the first rows ahead.
func (j *jsonRows) sample() {
	for cells := 0; len(j.sampled) < sampleRows && (cells < jsonSampleCells || len(j.sampled) < 2) && j.err == nil; {
		var row []jsonCell
		if row, j.err = j.parser.next(); j.err == nil {
			j.sampled, cells = append(j.sampled, slices.Clone(row)), cells+len(row)
		}
	}
	if p := j.parser; len(j.sampled) == 1 && j.err == io.EOF && !p.listed && !p.lines && !p.arrays && !p.geo {
		if rows, positional, err := unfold(j.sampled[0]); err != nil {
			j.err = err
		} else if rows != nil {
			j.sampled, p.arrays = rows, positional
		}
	}
}

// spread lays a row's cells out by column, and reports whether all have one.
func (j *jsonRows) spread(row []jsonCell) (fits bool) {
	clear(j.values)
	fits = true
	for _, cell := range row {
		if column, known := j.columns[cell.key]; known {
			j.values[column] = cell.text
			delete(j.awaited, cell.key)
		} else {
			fits = false
		}
	}
	return fits
}

func (j *jsonRows) next() (err error) {
	var row []jsonCell
	switch {
	case len(j.sampled) > 0:
		row, j.sampled = j.sampled[0], j.sampled[1:]
	case j.err != nil:
		return j.err
	default:
		row, err = j.parser.next()
	}
	if err == io.EOF && len(j.awaited) > 0 {
		return invalid("no row has a column %q", slices.Min(slices.Collect(maps.Keys(j.awaited))))
	}
	if j.taken++; !j.spread(row) && j.parser.arrays {
		return cmp.Or(err, error(faultAt(j.place(j.taken-1), "it is longer than the rows before it")))
	}
	return err
}

func (j *jsonRows) number(field int) (float64, bool) { return parseFloat([]byte(j.values[field])) }
func (j *jsonRows) text(field int) string            { return j.values[field] }
func (*jsonRows) place(row int) string               { return fmt.Sprint("row ", row) }
