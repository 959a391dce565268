package json

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
)

// indexedCell is a cell whose path, such as data.3.x, passes through a list, or an object with numbers for keys.
type indexedCell struct {
	jsonCell
	index, rest string
}

// tableBesideGeometry is tableInObject for an object that may have a geometry of its own. Such an
// object is a single row, unless it holds a table whose rows have coordinates of their own.
func tableBesideGeometry(object []jsonCell) (rows [][]jsonCell, positional bool, err error) {
	rest := object
	for _, g := range geometriesIn(object, false) {
		if !slices.ContainsFunc(strings.Split(g.path, "."), isDigits) {
			rest = slices.DeleteFunc(slices.Clone(rest), func(cell jsonCell) bool { return strings.HasPrefix(cell.key, g.path) })
			break
		}
	}
	rows, positional, err = tableInObject(rest)
	if len(rest) == len(object) || len(rows) > 0 && (columns.NamesCoordinates(keysOf(rows[0])) || len(geometriesIn(rows[0], false)) > 0) {
		return rows, positional, err
	}
	return nil, false, nil
}

func keysOf(cells []jsonCell) (keys []string) {
	for _, cell := range cells {
		keys = append(keys, cell.key)
	}
	return keys
}

// tableInObject finds the table in a file that is one object: columns side by side, or a list of rows
// under a key, as pandas writes them. It returns nil if the object is itself a row.
func tableInObject(object []jsonCell) (rows [][]jsonCell, positional bool, err error) {
	lists, order := map[string][]indexedCell{}, []string(nil)
	var plain, nested []string
	for _, cell := range object {
		path := strings.Split(cell.key, ".")
		// The first part is a column's name where it and the second are both numbers.
		at := slices.IndexFunc(path, isDigits)
		if at == 0 && len(path) == 2 && isDigits(path[1]) {
			at = 1
		}
		if at < 0 {
			plain = append(plain, cell.key)
			continue
		}
		list, rest := strings.Join(path[:at], "."), strings.Join(path[at+1:], ".")
		if lists[list] == nil {
			order = append(order, list)
			if rest != "" {
				nested = append(nested, list)
			}
		}
		lists[list] = append(lists[list], indexedCell{cell, path[at], rest})
	}
	if slices.Contains(nested, "data") {
		nested = []string{"data"}
	}
	table := map[string]int{}
	put := func(column string, cell indexedCell) {
		index := cell.index
		if _, known := table[index]; !known {
			table[index] = len(rows)
			rows = append(rows, nil)
		}
		rows[table[index]] = append(rows[table[index]], jsonCell{key: column, text: cell.text, null: cell.null})
	}
	switch {
	case columns.NamesCoordinates(plain) || len(nested) == 0 && len(lists) < 2:
	case len(nested) > 1:
		return nil, false, decode.Invalid("it holds several lists of rows (%s): save one as an array", decode.Abridge(slices.Sorted(maps.Keys(lists))))
	case len(nested) == 1:
		names := map[string]string{}
		for _, name := range lists["columns"] {
			names[name.index] = name.text
		}
		for _, cell := range lists[nested[0]] {
			put(cmp.Or(names[cell.rest], cell.rest), cell)
		}
		positional = len(names) == 0 && isDigits(rows[0][0].key)
	default:
		for _, column := range order {
			if len(lists[column]) != len(lists[order[0]]) {
				return nil, false, decode.Invalid("its lists %s and %s differ in length, so they are not columns", decode.Printable(order[0]), decode.Printable(column))
			}
			for _, cell := range lists[column] {
				put(column, cell)
			}
		}
	}
	return rows, positional, nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
