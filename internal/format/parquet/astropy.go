package parquet

import (
	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/astropy"
	"github.com/geohost/geohost/internal/format/decode"
)

const (
	// astropyKey is the key under which astropy describes a table.
	astropyKey = "table_meta_yaml"
	// astropyWidthKey, followed by a column's name, is the key of the maximum length of that column's
	// text. Without one astropy warns, and fails at a null.
	astropyWidthKey = "table::len::"
)

// addAstropy gives the fields the units, the meanings and the masks that astropy declares.
func (t *table) addAstropy() error {
	text, ok := t.file.Lookup(astropyKey)
	if !ok {
		return nil
	}
	header, err := astropy.Parse([]byte(text))
	if err != nil {
		return err
	}
	header.Describe(t.schema.Fields)
	masks := map[string]*column{}
	for _, c := range t.columns {
		if c.kind == parquet.Boolean && !c.isList {
			masks[c.name] = c
		}
	}
	for i, f := range t.schema.Fields {
		if mask := masks[f.Name+".mask"]; mask != nil {
			t.fields[i] = maskedField{t.fields[i], &cursor{column: mask}}
		}
	}
	return nil
}

// maskedField is a column whose nulls are marked in a separate boolean column. The value stored at
// a null is arbitrary.
type maskedField struct {
	field
	mask *cursor
}

func (m maskedField) isNull(row int64) bool { return m.mask.value(row).Boolean() }

func (m maskedField) number(row int64) (float64, bool) {
	if m.isNull(row) {
		return 0, false
	}
	return m.field.number(row)
}

func (m maskedField) text(row int64) string {
	if m.isNull(row) {
		return ""
	}
	return m.field.text(row)
}

// astropyColumn describes a written column.
func astropyColumn(c *resultColumn) astropy.Column {
	datatypes := map[decode.Type]string{decode.Float64: "float64", decode.Int64: "int64", decode.Uint64: "uint64", decode.Bool: "bool"}
	if datatype, ok := datatypes[c.of]; ok {
		return astropy.Column{Name: c.name, Datatype: datatype}
	}
	return astropy.Column{Name: c.name, Datatype: "string"}
}
