package parquet

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
)

// listCursor reads a column of lists. As a [field], it gives each whole list as text.
type listCursor struct {
	*cursor
	// length is how many elements each list should have.
	length int
	// rows is how many lists have been read, and next is the index of the value after them.
	rows, next int64
	// elements holds the latest list, cut off after decode.MaxFields+1.
	elements []parquet.Value
}

// list returns the elements in a row. A null has none.
func (l *listCursor) list(row int64) []parquet.Value {
	for ; l.rows <= row; l.rows++ {
		l.elements = l.elements[:0]
		for more := true; more; more = l.has(l.next) && l.value(l.next).RepetitionLevel() > 0 {
			v := l.value(l.next)
			l.next++
			if v.DefinitionLevel() >= l.elementLevel && len(l.elements) <= decode.MaxFields {
				l.elements = append(l.elements, v.Clone()) // A list may go on in another page.
			}
		}
	}
	return l.elements
}

func (*listCursor) number(int64) (float64, bool) { return 0, false }

// isNull is false, since a null list is written as an empty one.
func (*listCursor) isNull(int64) bool { return false }

// text writes a list as JSON does.
func (l *listCursor) text(row int64) string {
	var texts []string
	for _, v := range l.list(row) {
		texts = append(texts, cmp.Or(l.textOf(v), "null"))
	}
	return "[" + strings.Join(texts, ",") + "]"
}

func (l *listCursor) problem(int64) setting.Message {
	return setting.Messagef("it is a list; name its elements, as %s.0, or give no columns and %s any other lists", l.name, setting.Drop)
}

// element is the field for one index of a list.
type element struct {
	of    *listCursor
	place int
}

func (e element) number(row int64) (float64, bool) {
	list := e.of.list(row)
	if len(list) != e.of.length {
		return 0, false
	}
	return e.of.numberOf(list[e.place])
}

func (e element) text(row int64) string {
	list := e.of.list(row)
	if e.place >= len(list) {
		return ""
	}
	return e.of.textOf(list[e.place])
}

func (e element) problem(row int64) setting.Message {
	if length := len(e.of.list(row)); length != e.of.length {
		return setting.Messagef("the list has %d values, but %d are needed", length, e.of.length)
	}
	return setting.Message{}
}

// listLength returns the length of the first list that has any elements, and whether the next few that do are as long.
func (c *column) listLength() (length int, even bool, err error) {
	even = true
	err = c.preview(func(from *cursor) {
		lists := listCursor{cursor: from}
		seen := 0
		for row := int64(0); row < min(c.file.NumRows(), maxSearchRows) && seen < decode.SampleRows; row++ {
			if n := len(lists.list(row)); n > 0 {
				length = cmp.Or(length, n)
				even = even && n == length
				seen++
			}
		}
	})
	return length, even, err
}

// addLists adds a field NAME for each list of numbers, and NAME.0, NAME.1 and so on for its
// elements. If nothing else is declared or named as a position, a list of floats of constant length
// is taken for an embedding, and becomes the coordinates. Other lists do so only if there is no
// such list and no plain numeric column.
func (t *table) addLists(opts decode.Options) {
	hasPosition, hasNumbers := t.plainCandidates()
	var embeddings, others []listFields
	for _, c := range t.columns {
		if !c.isList || !c.numeric {
			continue
		}
		list, even := t.addList(c)
		switch {
		case list.fields == nil && list.err == nil: // All its lists are empty.
		case slices.Contains(opts.Mentioned, c.name) && !slices.Contains(opts.Attributes, c.name): // It is dropped.
		case even && c.isFloat():
			embeddings = append(embeddings, list)
		default:
			others = append(others, list)
		}
	}
	if embeddings == nil && !hasNumbers {
		embeddings = others
	}
	if embeddings != nil && !hasPosition && t.schema.Declared.By == "" {
		t.declareEmbedding(embeddings)
	}
}

// listFields is a list column's fields, or why it has none.
type listFields struct {
	name   string
	fields []int
	err    error
}

func (t *table) addList(c *column) (list listFields, even bool) {
	length, even, err := c.listLength()
	if length >= decode.MaxFields-len(t.fields) {
		err = decode.Invalid("with the lists in %q it has more than the limit of %d columns", c.name, decode.MaxFields)
	}
	// When all columns are kept, lists of constant length are written as their elements, and other
	// lists as whole lists. The form that is not written is marked Derived.
	inElements := even && length > 0 && err == nil
	t.add(decode.Field{Name: c.name, Type: decode.Text, Derived: inElements}, &listCursor{cursor: &cursor{column: c}})
	list = listFields{name: c.name, err: err}
	if err != nil {
		return list, even
	}
	lists := &listCursor{cursor: &cursor{column: c}, length: length}
	for place := range length {
		field := decode.Field{Name: c.name + "." + strconv.Itoa(place), Type: c.cellType(), Derived: !inElements}
		list.fields = append(list.fields, t.add(field, element{lists, place}))
	}
	return list, even
}

// plainCandidates reports whether the plain columns are named as a position, and whether any but identifiers hold numbers.
func (t *table) plainCandidates() (hasPosition, hasNumbers bool) {
	var roles []names.Role
	for _, f := range t.schema.Fields {
		role := names.Of(f.Name).Role
		roles = append(roles, role)
		hasNumbers = hasNumbers || f.Numeric && !f.Identifier && role != names.Identifier
		hasPosition = hasPosition || slices.ContainsFunc(f.Sample, cells.IsGeometry)
	}
	for role := names.X; role <= names.GalacticLatitude; role++ {
		hasPosition = hasPosition || role != names.Z && slices.Contains(roles, role) && slices.Contains(roles, role.Partner())
	}
	return hasPosition, hasNumbers
}

func (t *table) declareEmbedding(lists []listFields) {
	first := lists[0]
	t.schema.Declared.By = fmt.Sprintf("its list column %q", first.name)
	switch {
	case len(lists) > 1:
		t.schema.Declared.BadGeometry = decode.Invalid("both %q and %q hold lists that could be the coordinates: leave all but one out with %s",
			first.name, lists[1].name, setting.Drop)
	case first.err != nil:
		t.schema.Declared.BadGeometry = first.err
	default:
		t.declareCoords(first.fields)
	}
}
