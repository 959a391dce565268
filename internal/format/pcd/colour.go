package pcd

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// minIntegerColour separates two ways in which text files write a packed colour in a float field.
// PCL prints floats to 8 digits, so from this value on it uses an exponent. Plain digits this large
// are therefore the colour's integer, which some other programs write there.
const minIntegerColour = 1e8

// colourTable is a [decode.RowSource] that reads the bits of a packed colour as an unsigned
// integer, whatever its declared type, because as a float an opaque colour may be NaN. Its channels
// follow the file's own fields.
type colourTable struct {
	*records.Table
	// packed is the property of the colour, or -1.
	packed   int
	channels []records.Channel
}

// withColour adds the channels of any packed colour to the schema of a table, unless their names are taken.
func withColour(table *records.Table, s *decode.Schema) *colourTable {
	c := &colourTable{Table: table}
	c.packed = slices.IndexFunc(table.Properties, func(p records.Property) bool { return p.Size == 4 && records.PackedChannels(p.Name) != nil })
	if c.packed < 0 {
		return c
	}
	field := &s.Fields[c.packed]
	field.Type, field.Sample = decode.Int64, nil
	channels := records.PackedChannels(field.Name)
	for _, channel := range channels {
		if slices.ContainsFunc(s.Fields, func(f decode.Field) bool { return strings.EqualFold(f.Name, channel.Name) }) {
			return c
		}
	}
	c.channels = channels
	for _, channel := range channels {
		s.Fields = append(s.Fields, decode.Field{Name: channel.Name, Type: decode.Int64})
	}
	return c
}

// bits returns the packed colour of the current point, or false if its text is not a valid colour.
func (c *colourTable) bits() (uint32, bool) {
	if !c.ASCII {
		return uint32(records.Uint32.Float(c.Bytes(c.packed))), true
	}
	x, ok := c.Table.Number(c.packed)
	if !ok || math.IsNaN(x) {
		return 0, false
	}
	isInteger := x >= minIntegerColour && strings.Trim(c.Table.Text(c.packed), "0123456789") == ""
	if c.Properties[c.packed].Kind == 'f' && !isInteger {
		return math.Float32bits(float32(x)), true
	}
	return uint32(int64(x)), x >= math.MinInt32 && x <= math.MaxUint32
}

func (c *colourTable) isColour(field int) bool {
	return field == c.packed || field >= len(c.Properties)
}

func (c *colourTable) Number(field int) (float64, bool) {
	if !c.isColour(field) {
		return c.Table.Number(field)
	}
	bits, ok := c.bits()
	if field == c.packed {
		return float64(bits), ok
	}
	return float64(c.channels[field-len(c.Properties)].In(bits)), ok
}

func (c *colourTable) Text(field int) string {
	if !c.isColour(field) {
		return c.Table.Text(field)
	}
	if x, ok := c.Number(field); ok {
		return strconv.FormatInt(int64(x), 10)
	}
	return ""
}
