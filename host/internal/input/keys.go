package input

import (
	"math"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

// Keys tells which group a row is in by its cells in some columns. Groups are numbered in the order of their first rows.
type Keys struct {
	columns []*keyColumn
	// first holds the position of each group's first row.
	first []int32
}

// keyColumn numbers the values of one column, and the combinations of those with the columns before it.
type keyColumn struct {
	name string
	// isText tells that the source's file declares the column as text, so that no cell is taken for a number.
	isText bool
	// values holds the canonical form of each value, and numbers finds a value by any of its spellings.
	values  []string
	numbers map[string]int32
	// byBits finds a value that came as a number, by the bits of its float64.
	byBits map[uint64]int32
	// pairs numbers each pair of a combination of the earlier columns and a value. The first column needs none.
	pairs map[[2]int32]int32
	// ofGroup holds each group's value.
	ofGroup []int32
}

// absentKey is the canonical form of an absent value.
const absentKey = ""

// newKeys numbers the groups of a source's rows, and returns the group of each. typeOf gives the type of a column in its file.
func newKeys(columns sdk.Table, typeOf func(name string) decode.Type) (*Keys, []int32) {
	k := new(Keys)
	for _, column := range columns {
		k.columns = append(k.columns, &keyColumn{
			name: column.Name, isText: typeOf(column.Name).IsText(),
			numbers: map[string]int32{}, byBits: map[uint64]int32{}, pairs: map[[2]int32]int32{},
		})
	}
	groupAt := k.number(columns, true)
	for at, g := range groupAt {
		if int(g) == len(k.first) {
			k.first = append(k.first, int32(at))
		}
	}
	for c, column := range k.columns {
		column.ofGroup = column.findAll(tables.Take(columns[c:c+1], k.first)[0].Cells, false)
	}
	return k, groupAt
}

// Count returns the number of groups.
func (k *Keys) Count() int { return len(k.first) }

// Find returns the group of each row of other data, or [group.None] where the source has no such key.
func (k *Keys) Find(columns sdk.Table) []int32 { return k.number(columns, false) }

// number returns each row's group. If adds is set, a new key starts a new group.
func (k *Keys) number(columns sdk.Table, adds bool) []int32 {
	groupAt := k.columns[0].findAll(columns[0].Cells, adds)
	for c := 1; c < len(k.columns); c++ {
		for at, value := range k.columns[c].findAll(columns[c].Cells, adds) {
			groupAt[at] = k.columns[c].pair(groupAt[at], value, adds)
		}
	}
	return groupAt
}

// findAll is [keyColumn.find] for a column of numbers or of text.
func (c *keyColumn) findAll(cells sdk.Cells, adds bool) []int32 {
	if numbers, ok := cells.(sdk.Floats); ok {
		return findEach(numbers, func(x float64) int32 { return c.findNumber(x, adds) })
	}
	return findEach(cells.(sdk.Strings), func(cell string) int32 { return c.find(cell, adds) })
}

// findEach calls find once for each run of equal cells.
func findEach[S ~[]E, E comparable](cells S, find func(E) int32) []int32 {
	found := make([]int32, len(cells))
	for at, cell := range cells {
		if at > 0 && cell == cells[at-1] {
			found[at] = found[at-1]
		} else {
			found[at] = find(cell)
		}
	}
	return found
}

// findNumber is [keyColumn.find] for a whole number, or for NaN, which is absent.
func (c *keyColumn) findNumber(x float64, adds bool) int32 {
	number, ok := c.byBits[math.Float64bits(x)]
	if ok {
		return number
	}
	cell := absentKey
	if !math.IsNaN(x) {
		cell = strconv.FormatFloat(x, 'f', -1, 64)
	}
	if number = c.find(cell, adds); adds {
		c.byBits[math.Float64bits(x)] = number
	}
	return number
}

// find returns the number of a cell's value. Unless adds is set, an unknown one is [group.None].
func (c *keyColumn) find(cell string, adds bool) int32 {
	if number, ok := c.numbers[cell]; ok {
		return number
	}
	value := canonicalKey(cell, c.isText)
	number, ok := c.numbers[value]
	switch {
	case !ok && !adds:
		return group.None
	case !ok:
		// A cell may share its memory with many others, which the key must not keep alive.
		value = strings.Clone(value)
		number = int32(len(c.values))
		c.values, c.numbers[value] = append(c.values, value), number
	}
	if adds && cell != value {
		c.numbers[strings.Clone(cell)] = number
	}
	return number
}

func (c *keyColumn) pair(earlier, value int32, adds bool) int32 {
	number, ok := c.pairs[[2]int32{earlier, value}]
	switch {
	case !ok && !adds:
		return group.None
	case !ok:
		number = int32(len(c.pairs))
		c.pairs[[2]int32{earlier, value}] = number
	}
	return number
}

// canonicalKey returns the one spelling of all the cells that count as equal to this one.
func canonicalKey(cell string, isText bool) string {
	if cell == decode.Null {
		return absentKey
	}
	if isText {
		return cell
	}
	cell = strings.TrimSpace(cell)
	if cell == "NaN" || cell == "nan" {
		return absentKey
	}
	switch whole, x, kind := parseKey(cell); {
	case kind == decode.Int64:
		return strconv.FormatInt(whole, 10)
	case kind == decode.Float64 && x == 0:
		return "0"
	case kind == decode.Float64 && x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', 0, 64)
	case kind == decode.Float64:
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return cell
}

// parseKey reads a cell as a whole number, a real one, or text. Codes such as 007 and 12E3 are text.
func parseKey(cell string) (whole int64, x float64, kind decode.Type) {
	if strings.Trim(cell, "0123456789+-.eE") != "" {
		return 0, 0, decode.Text
	}
	if decode.TypeOfNumber(cell) == decode.Int64 {
		whole, _ = strconv.ParseInt(cell, 10, 64) // Its type says that it parses.
		return whole, float64(whole), decode.Int64
	}
	// A real number has a point, or a sign in its exponent.
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil || !strings.ContainsAny(strings.TrimLeft(cell, "+-"), ".+-") {
		return 0, 0, decode.Text
	}
	return 0, x, decode.Float64
}

// Names returns those of the columns.
func (k *Keys) Names() (names []string) {
	for _, column := range k.columns {
		names = append(names, column.name)
	}
	return names
}

// describe names a group in messages.
func (k *Keys) describe(g int) string {
	parts := make([]string, len(k.columns))
	for c, column := range k.columns {
		parts[c] = decode.Printable(column.name) + " = " + strconv.Quote(decode.Clip(column.values[column.ofGroup[g]]))
	}
	return "the group with " + strings.Join(parts, ", ")
}

// hasAbsent reports whether some row lacks a value in one of the columns.
func (k *Keys) hasAbsent() bool {
	for _, column := range k.columns {
		if _, ok := column.numbers[absentKey]; ok {
			return true
		}
	}
	return false
}

// Table returns the keys, with a row for each group. A column holds numbers if all its values are.
func (k *Keys) Table() (table sdk.Table) {
	for _, column := range k.columns {
		texts := group.Gather(sdk.Strings(column.values), column.ofGroup, 1)
		ints, floats, absent := make(sdk.Ints, len(texts)), make(sdk.Floats, len(texts)), make([]bool, len(texts))
		all, losesDigits := decode.Int64, false
		for g, text := range texts {
			if absent[g] = text == absentKey; !absent[g] {
				var kind decode.Type
				ints[g], floats[g], kind = parseKey(text)
				all, losesDigits = all.Join(kind), losesDigits || decode.LosesDigits(text)
			}
		}
		typed := sdk.Column{Name: column.name, Cells: texts, Absent: absent}
		if !column.isText && all == decode.Int64 {
			typed.Cells = ints
		} else if !column.isText && all == decode.Float64 && !losesDigits {
			typed.Cells = floats
		}
		table = append(table, typed)
	}
	return table
}
