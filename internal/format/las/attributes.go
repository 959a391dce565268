package las

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/records"
)

// attribute is a value in a point's record, other than a coordinate.
type attribute struct {
	name string
	at   int
	records.Scalar
	// If bits is not 0, the value is a bit field of that width, which starts at bit shift of one byte.
	shift, bits int
	// If scale is not 0, the value is the stored number times scale, plus offset.
	scale, offset float64
	// noData, unless nil, holds the bytes that stand for no value.
	noData []byte
}

var uint16Type = records.Scalar{Kind: 'u', Size: 2}

// degreesPerScanStep is the unit of the scan angle in the extended formats.
const degreesPerScanStep = 0.006

// These are the byte offsets of the time, the colour and the near infrared, by point format.
var (
	timeAt     = map[uint8]int{1: 20, 3: 20, 4: 20, 5: 20, 6: 22, 7: 22, 8: 22, 9: 22, 10: 22}
	colourAt   = map[uint8]int{2: 20, 3: 28, 5: 28, 7: 30, 8: 30, 10: 30}
	infraredAt = map[uint8]int{8: 36, 10: 36}
)

// standardAttributes returns those of a point format, but for the pointers to waveforms.
// The first three are the intensity, the class and the withheld flag.
func standardAttributes(format uint8) []attribute {
	part := func(name string, at, shift, bits int) attribute {
		return attribute{name: name, at: at, Scalar: records.Uint8, shift: shift, bits: bits}
	}
	whole := func(name string, at int, s records.Scalar) attribute { return attribute{name: name, at: at, Scalar: s} }
	all := []attribute{whole("intensity", 12, uint16Type)}
	if format < firstExtendedFormat {
		all = append(all, part("classification", 15, 0, 5), part(withheldName, 15, 7, 1),
			part(returnName, returnsAt, 0, 3), part("number_of_returns", returnsAt, 3, 3),
			part("scan_direction_flag", 14, 6, 1), part("edge_of_flight_line", 14, 7, 1),
			part("synthetic", 15, 5, 1), part("key_point", 15, 6, 1),
			whole("scan_angle", 16, records.Scalar{Kind: 'i', Size: 1}), whole("user_data", 17, records.Uint8),
			whole("point_source_id", 18, uint16Type))
	} else {
		all = append(all, whole("classification", 16, records.Uint8), part(withheldName, 15, 2, 1),
			part(returnName, returnsAt, 0, 4), part("number_of_returns", returnsAt, 4, 4),
			part("scan_direction_flag", 15, 6, 1), part("edge_of_flight_line", 15, 7, 1),
			part("synthetic", 15, 0, 1), part("key_point", 15, 1, 1), part("overlap", 15, 3, 1), part("scanner_channel", 15, 4, 2),
			attribute{name: "scan_angle", at: 18, Scalar: records.Scalar{Kind: 'i', Size: 2}, scale: degreesPerScanStep},
			whole("user_data", 17, records.Uint8), whole("point_source_id", 20, uint16Type))
	}
	if at, has := timeAt[format]; has {
		all = append(all, whole("gps_time", at, records.Float64))
	}
	if at, has := colourAt[format]; has {
		all = append(all, whole("red", at, uint16Type), whole("green", at+2, uint16Type), whole("blue", at+4, uint16Type))
	}
	if at, has := infraredAt[format]; has {
		all = append(all, whole("nir", at, uint16Type))
	}
	return all
}

// number returns the attribute's value in a record, or false if it has none.
func (a *attribute) number(record []byte) (float64, bool) {
	raw := record[a.at:][:a.Size]
	switch {
	case a.bits > 0:
		return float64(raw[0] >> a.shift & (1<<a.bits - 1)), true
	case bytes.Equal(raw, a.noData):
		return 0, false
	case a.scale != 0:
		return float64(a.Float(raw)*a.scale) + a.offset, true
	}
	return a.Float(raw), true
}

func (a *attribute) text(record []byte) string {
	switch x, ok := a.number(record); {
	case !ok:
		return ""
	case a.bits > 0 || a.scale != 0:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return a.Text(record[a.at:])
}

// holds reports whether a standard attribute has room for a column's values. A scaled one may round them.
func (a *attribute) holds(column *records.Column) bool {
	switch {
	case a.Kind == 'f':
		return !column.HasNaN
	case a.scale != 0:
		return column.Within(math.MinInt16*a.scale, math.MaxInt16*a.scale)
	case a.Kind == 'i': // Only the legacy scan angle is signed and has no scale.
		return column.WholeWithin(math.MinInt8, math.MaxInt8)
	case a.bits > 0:
		return column.WholeWithin(0, float64(int(1)<<a.bits-1))
	}
	return column.WholeWithin(0, float64(int(1)<<(8*a.Size)-1))
}

// put stores a value that a standard attribute holds.
func (a *attribute) put(record []byte, v records.Value) {
	if a.bits > 0 {
		mask := byte(1<<a.bits-1) << a.shift
		record[a.at] = record[a.at]&^mask | byte(v.Float())<<a.shift
		return
	}
	if a.scale != 0 {
		v = records.Real(math.Round(v.Float() / a.scale))
	}
	a.Append(record[:a.at], v)
}

// descriptor describes some of the extra bytes that follow a record's standard attributes.
type descriptor struct {
	_ [2]byte
	// Type 0 means undocumented bytes, whose number is in Options. Types 1 to 10 are the extraTypes,
	// 11 to 20 are pairs of them, and 21 to 30 are triples.
	Type, Options uint8
	Name          [32]byte
	_             [4]byte
	NoData        [3][8]byte
	_             [48]byte
	Scale, Offset [3]float64
	_             [32]byte
}

const descriptorSize = 192

// The bits of a descriptor's options.
const hasNoData, hasScale, hasOffset = 1, 8, 16

var extraTypes = []records.Scalar{
	records.Uint8, {Kind: 'i', Size: 1}, uint16Type, {Kind: 'i', Size: 2}, {Kind: 'u', Size: 4}, records.Int32,
	{Kind: 'u', Size: 8}, records.Int64, records.Float32, records.Float64,
}

// extraBytes is what a file says of the bytes that follow the standard attributes.
type extraBytes struct {
	attributes []attribute
	// descriptors holds those that fit in a record, and end is where the bytes that they describe end.
	descriptors []byte
	end         int
	// names holds the name of every attribute, standard or not.
	names records.Names
}

// parseExtraBytes reads descriptors up to the first that is of no known type or does not fit in a record.
func parseExtraBytes(h *Header, descriptors []byte) extraBytes {
	e := extraBytes{end: int(recordSizes[h.Format]), names: records.Names{"x": true, "y": true, "z": true}}
	for _, a := range standardAttributes(h.Format) {
		e.names.Take(a.name)
	}
	for packed := range slices.Chunk(descriptors, descriptorSize) {
		var d descriptor
		if _, err := binary.Decode(packed, binary.LittleEndian, &d); err != nil || int(d.Type) > 3*len(extraTypes) {
			break
		}
		size, values := d.layout()
		if e.end+size > int(h.RecordSize) {
			break
		}
		for i := range values {
			a := d.attribute(i, e.end)
			if values > 1 {
				a.name = fmt.Sprint(a.name, "_", i)
			}
			a.name = e.names.Take(a.name)
			e.attributes = append(e.attributes, a)
		}
		e.descriptors = append(e.descriptors, packed...)
		e.end += size
	}
	return e
}

// layout returns the bytes that a descriptor describes, and how many values they hold: none, if they are undocumented.
func (d *descriptor) layout() (size, values int) {
	if d.Type == 0 {
		return int(d.Options), 0
	}
	values = int(d.Type-1)/len(extraTypes) + 1
	return values * d.scalar().Size, values
}

func (d *descriptor) scalar() records.Scalar { return extraTypes[int(d.Type-1)%len(extraTypes)] }

// attribute returns the descriptor's value i, given the offset of its first value in the record.
func (d *descriptor) attribute(i, start int) attribute {
	name, _, _ := bytes.Cut(d.Name[:], []byte{0})
	a := attribute{name: string(bytes.ToValidUTF8(name, []byte("_"))), Scalar: d.scalar()}
	a.at = start + i*a.Size
	if d.Options&hasOffset != 0 {
		a.scale, a.offset = 1, d.Offset[i]
	}
	if d.Options&hasScale != 0 {
		a.scale = d.Scale[i]
	}
	if d.Options&hasNoData != 0 {
		// The descriptor has the value widened to 64 bits.
		a.noData = slices.Clone(d.NoData[i][:a.Size])
		if a.Scalar == records.Float32 {
			a.noData = a.Append(nil, records.Real(records.Float64.Float(d.NoData[i][:])))
		}
	}
	return a
}
