package npy

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// maxRecordSize bounds the bytes of one record, as of one line of text.
const maxRecordSize = decode.MaxLine

// maxNameBytes bounds the names of all members, which repeat those of the fields around them.
const maxNameBytes = decode.MaxLine

// typePattern matches a type's byte order, kind, size and unit of time.
var typePattern = regexp.MustCompile(`^([<>|=]?)([biufcmMSaUV])(\d{1,8})(?:\[(\w+)\])?$`)

var errDamaged = decode.Invalid("its .npy header is damaged")

// member is one value of a record. Its Kind is NumPy's letter, which need not be that of a number.
type member struct {
	name   string
	offset int
	records.Scalar
	unit string // of a time
}

// vector is a field that holds a row of floats.
type vector struct {
	name    string
	members []int
}

// recordType is a structured type, flattened: a nested field is a.b, and the items of a sub-array are a.0, a.1 and so on.
type recordType struct {
	members   []member
	vectors   []vector
	size      int
	nameBytes int
}

// addFields appends a list of fields, each a tuple of a name, a type and perhaps a shape.
func (t *recordType) addFields(prefix string, fields []literal) error {
	for _, field := range fields {
		if len(field.items) != 2 && len(field.items) != 3 {
			return errDamaged
		}
		name := field.items[0]
		if len(name.items) == 2 { // A title comes before the name.
			name = name.items[1]
		}
		if err := t.addShaped(prefix+name.text, field.items[1:]); err != nil {
			return err
		}
	}
	return nil
}

// addShaped appends a field, given its type and any shape.
func (t *recordType) addShaped(name string, parts []literal) error {
	if len(parts) == 1 {
		return t.add(name, parts[0], nil)
	}
	axes := parts[1].items
	if parts[1].kind == '0' {
		axes = parts[1:]
	}
	if len(axes) > maxNesting {
		return errDamaged
	}
	first := len(t.members)
	if err := t.add(name, parts[0], axes); err != nil {
		return err
	}
	if len(axes) == 1 && parts[0].kind == '"' && len(t.members) > first+1 && t.members[first].Kind == 'f' {
		v := vector{name: name}
		for i := first; i < len(t.members); i++ {
			v.members = append(v.members, i)
		}
		t.vectors = append(t.vectors, v)
	}
	return nil
}

// add appends an array of a type, or a single value if there are no axes.
func (t *recordType) add(name string, of literal, axes []literal) error {
	t.nameBytes += len(name) + 1
	switch {
	case len(t.members) >= decode.MaxFields || t.nameBytes > maxNameBytes:
		return decode.Invalid("its records have more than the limit of %d values, or names that are too long", decode.MaxFields)
	case len(axes) > 0:
		length, err := strconv.Atoi(axes[0].text)
		if err != nil {
			return errDamaged
		}
		for i := range length {
			if err := t.add(name+"."+strconv.Itoa(i), of, axes[1:]); err != nil {
				return err
			}
		}
		return nil
	case of.kind == '[':
		return t.addFields(name+".", of.items)
	case of.kind == '(' && len(of.items) == 2:
		return t.addShaped(name, of.items)
	}
	return t.addValue(name, of.text)
}

func (t *recordType) addValue(name, descr string) error {
	match := typePattern.FindStringSubmatch(descr)
	if match == nil {
		return decode.Invalid("its field %q is of type %q, which cannot be read: save it as numbers or as text of a fixed width",
			decode.Clip(name), decode.Clip(descr))
	}
	m := member{name: name, offset: t.size, unit: match[4]}
	m.Kind = match[2][0]
	m.Size, _ = strconv.Atoi(match[3]) // The pattern admits only what fits.
	m.BigEndian = match[1] == ">" || match[1] != "<" && bulk.BigEndian
	if m.Kind == 'U' {
		m.Size *= runeSize
	}
	t.size += m.Size
	if t.size > maxRecordSize {
		return decode.Invalid("its records are longer than the limit of %d MiB", maxRecordSize>>20)
	}
	isPadding := m.Kind == 'V' && (name == "" || strings.HasSuffix(name, "."))
	if !isPadding {
		t.members = append(t.members, m)
	}
	return nil
}

// isNumber reports whether the member is an integer or a float of a size that can be read.
func (m member) isNumber() bool {
	isInteger := m.Kind == 'i' || m.Kind == 'u'
	return (isInteger || m.Kind == 'f' && m.Size > 1) && slices.Contains([]int{1, 2, 4, 8}, m.Size)
}
