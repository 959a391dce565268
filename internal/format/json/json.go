// Package json reads JSON, JSON Lines, GeoJSON and Esri JSON as a table.
package json

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// Format describes these files to package read.
var Format = decode.Format{
	Magic:      []string{string(recordSeparator) + "{", string(recordSeparator) + "["},
	Extensions: append([]string{".json", ".geojson", ".esrijson"}, lineExtensions...),
	Text:       true,
	Open:       open,
}

// lineExtensions are those of files with a row on each line, or in each text of a sequence.
var lineExtensions = []string{".jsonl", ".ndjson", ".jsonseq", ".geojsonl", ".geojsons", ".geojsonseq", ".ndgeojson"}

// sampleRows is how many leading rows of JSON decide its columns.
const sampleRows = 1000

// sampleCells bounds the cells of those rows, for files with many columns.
const sampleCells = 1 << 18

// jsonRows presents JSON's rows as a table whose columns are the keys of the first rows.
type jsonRows struct {
	parser *parser
	// columns gives the column of a key, and names the name of a column.
	columns map[string]int
	names   []string
	// sampled holds the rows read ahead, and err what followed them.
	sampled [][]jsonCell
	err     error
	taken   int
	values  []string
	// holdsText marks the columns that may hold text, and empty those in which the current row has "" and not a null.
	holdsText, empty map[int]bool
	// digits is a buffer, which spares each number an allocation.
	digits []byte
	// recent caches the key and column at each position of the previous row, since rows usually repeat
	// their keys.
	recent []keyColumn
	// unseen holds the columns that were asked for, and that no row has had yet.
	unseen map[int]bool
	// warnings holds any warning that the file's layout is ambiguous.
	warnings []string

	// geometry locates each row's geometry, and is nil if there is none. reference is its reference
	// system, and position holds the columns of its axes.
	geometry  *geometry
	reference reference
	position  []int
	// measured is true if any of those columns is a chosen coordinate. Every row must then have a
	// point.
	measured bool
	// defersFaults is that of the selection.
	defersFaults bool
	// guessed is true if no geometry, column name or option says which columns are the coordinates.
	guessed bool
}

type keyColumn struct {
	key    string
	column int
}

// decoder wraps the row decoder to set jsonRows.measured once the columns are chosen.
type decoder struct {
	decode.Decoder
	rows *jsonRows
}

func (d decoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	d.rows.measured = slices.ContainsFunc(d.rows.position, func(column int) bool { return slices.Contains(chosen.Coords, column) })
	d.rows.defersFaults = chosen.DefersFaults
	return d.Decoder.Advance(chosen)
}

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	var whole *survey
	if opts.Everything {
		var err error
		if whole, err = surveyFile(in, opts); err != nil {
			return nil, decode.Schema{}, err
		}
	}
	j, err := readAhead(in, opts)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	declared, dim := j.declare()
	if j.parser.features {
		axisNames := j.featureAxes(declared.CRS, dim, opts)
		dim = len(axisNames)
		j.addFeatureColumns(axisNames, opts.Mentioned)
	} else {
		j.addColumns(opts.Mentioned)
	}
	for axis := range dim {
		key := j.geometry.axes()[axis]
		j.position = append(j.position, j.addColumn(key, key))
	}
	if j.err == nil && !j.parser.arrays {
		j.expectColumns(opts.Attributes)
	}
	isOtherThanAttribute := func(name string) bool { return name != "" && !slices.Contains(opts.Attributes, name) }
	j.guessed = declared.By == "" && !columns.NamesCoordinates(j.names) && !slices.ContainsFunc(opts.Mentioned, isOtherThanAttribute)
	usual := len(j.names)
	if whole != nil {
		j.addLateColumns(whole)
	}
	if len(j.names) > decode.MaxFields {
		return nil, decode.Schema{}, decode.Invalid("it has more than the limit of %d columns", decode.MaxFields)
	}
	j.values = make([]string, len(j.names))
	s := j.describe()
	for i := usual; i < len(s.Fields); i++ {
		s.Fields[i].Numeric = false
	}
	j.setTypes(s.Fields, cmp.Or(whole, j.parser.survey), whole != nil || j.err == io.EOF)
	j.parser.survey = nil
	s.Coords, s.Declared = slices.Clone(j.position), declared
	return decoder{decode.ByRows(j, 0), j}, s, nil
}

// addColumn returns the column of a key, which it adds under name if there is none.
func (j *jsonRows) addColumn(key, name string) int {
	if _, known := j.columns[key]; !known {
		j.columns[key] = len(j.names)
		j.names = append(j.names, name)
	}
	return j.columns[key]
}

// addColumns makes a column of each key of the first rows. An Esri attribute may be asked for by its own name.
func (j *jsonRows) addColumns(mentioned []string) {
	for _, row := range j.sampled[:min(len(j.sampled), sampleRows)] {
		for _, cell := range row {
			j.addColumn(cell.key, cell.key)
		}
	}
	for _, name := range mentioned {
		column, isAttribute := j.columns[esriAttributes+name]
		if isAttribute && !slices.Contains(j.names, name) && !slices.Contains(mentioned, esriAttributes+name) {
			j.names[column] = name
		}
	}
}

// expectColumns adds the columns that are asked for and that the first rows lack, since they may appear further down.
func (j *jsonRows) expectColumns(asked []string) {
	for _, name := range asked {
		if name == "" || slices.ContainsFunc(j.names, func(n string) bool { return strings.EqualFold(n, name) }) {
			continue
		}
		column := j.addColumn(name, name)
		if j.parser.features {
			j.columns[featureProperties+name] = column
		}
		j.unseen[column] = true
	}
}

// describe infers the schema from the sampled rows.
func (j *jsonRows) describe() decode.Schema {
	rows := make([][]string, min(len(j.sampled), sampleRows, sampleCells/(len(j.names)+1)+1))
	for i, row := range j.sampled[:len(rows)] {
		j.setValues(row)
		rows[i] = slices.Clone(j.values)
	}
	s := decode.Schema{Named: !j.parser.arrays, Empty: len(rows) == 0, Warnings: j.warnings}
	for i, name := range j.names {
		hasValue := slices.ContainsFunc(rows, func(row []string) bool { return row[i] != "" })
		numeric := hasValue && numeral.IsNumericColumn(len(rows), func(row int) string { return rows[row][i] })
		s.Fields = append(s.Fields, decode.Field{Numeric: numeric})
		for _, row := range rows[:min(len(rows), decode.SampleRows)] {
			s.Fields[i].Sample = append(s.Fields[i].Sample, row[i])
		}
		if s.Named {
			s.Fields[i].Name = name
		}
	}
	return s
}

// setValues stores a row's cells in j.values by column, and reports whether every cell has a
// column.
func (j *jsonRows) setValues(row []jsonCell) (fits bool) {
	clear(j.values)
	clear(j.empty)
	fits = true
	for i, cell := range row {
		column, known := j.columnOf(i, cell.key)
		if !known {
			fits = false
			continue
		}
		hidesProperty := j.parser.features && cell.key == featureID && j.values[column] != ""
		if !hidesProperty {
			j.values[column] = cell.text
		}
		if cell.text == "" && !cell.null && j.holdsText[column] {
			j.empty[column] = true
		}
		if len(j.unseen) > 0 {
			delete(j.unseen, column)
		}
	}
	return fits
}

// columnOf returns the column of a key that is at position i in its row.
func (j *jsonRows) columnOf(i int, key string) (column int, known bool) {
	if i < len(j.recent) && j.recent[i].key == key {
		return j.recent[i].column, j.recent[i].column != decode.NoField
	}
	if column, known = j.columns[key]; !known {
		column = decode.NoField
	}
	if i == len(j.recent) {
		j.recent = append(j.recent, keyColumn{})
	}
	j.recent[i] = keyColumn{key, column}
	return column, known
}

func (j *jsonRows) Next() (err error) {
	var row []jsonCell
	switch {
	case len(j.sampled) > 0:
		row, j.sampled = j.sampled[0], j.sampled[1:]
	case j.err != nil:
		err = j.err
	default:
		row, err = j.parser.next()
	}
	if err == io.EOF {
		return j.finish()
	}
	if err != nil {
		return err
	}
	j.taken++
	switch fits := j.setValues(row); {
	case !fits && j.parser.arrays:
		return decode.FaultAt(j.Place(j.taken-1), "it is longer than the rows before it")
	case !fits && j.guessed:
		return j.checkNoGeometry(row)
	case j.measured:
		return j.checkGeometry(row)
	}
	return nil
}

// finish returns io.EOF, unless the end of the file shows that it was misread.
func (j *jsonRows) finish() error {
	if len(j.unseen) > 0 {
		return decode.Invalid("no row has a column %q", j.names[slices.Min(slices.Collect(maps.Keys(j.unseen)))])
	}
	if j.measured && isQuantized(j.parser.outerMembers) {
		return errQuantized
	}
	if j.measured {
		return cmp.Or(j.checkReference(outerReference(j.parser.outerMembers)), io.EOF)
	}
	return io.EOF
}

func (j *jsonRows) Number(field int) (float64, bool) {
	j.digits = append(j.digits[:0], j.values[field]...)
	return numeral.Parse(j.digits)
}

// Text copies the cell, which would otherwise keep a whole block of lines in memory.
func (j *jsonRows) Text(field int) string { return strings.Clone(j.values[field]) }

// IsNullText implements [decode.NullReporter]. A key that the row lacks counts as a null.
func (j *jsonRows) IsNullText(field int) bool {
	return j.holdsText[field] && j.values[field] == "" && !j.empty[field]
}

func (*jsonRows) Place(row int) string { return decode.RowPlace(row) }
