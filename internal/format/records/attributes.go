package records

import (
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// Convention is how a format stores colours and normals.
type Convention struct {
	// Normal names the components of a normal, and then its curvature. NormalIn32Bits is true if other
	// programs read them only as float32.
	Normal         [4]string
	NormalIn32Bits bool
	// ColourBits is the size of a channel, 8 or 16. PacksColour is true if the channels share one
	// field of 32 bits.
	ColourBits  int
	PacksColour bool
}

// The conventions of the formats. LAS defines no normal, so it gets the names that PDAL gives one.
var (
	PLY = Convention{Normal: [4]string{"nx", "ny", "nz", curvatureName}, ColourBits: 8}
	PCD = Convention{Normal: [4]string{"normal_x", "normal_y", "normal_z", curvatureName}, NormalIn32Bits: true, ColourBits: 8, PacksColour: true}
	LAS = Convention{Normal: [4]string{"NormalX", "NormalY", "NormalZ", "Curvature"}, ColourBits: 16}
)

// colourNames holds the names under which colours are recognised, in any letter case.
var colourNames = [][3]string{{"red", "green", "blue"}, {"r", "g", "b"}, {"diffuse_red", "diffuse_green", "diffuse_blue"}}

// Channel is one byte of a packed colour.
type Channel struct {
	Name  string
	shift int
}

// In returns the channel's value in a packed colour.
func (c Channel) In(packed uint32) uint8 { return uint8(packed >> c.shift) }

// channels lists the bytes of a packed colour, which is 0xAARRGGBB.
var channels = []Channel{{"red", 16}, {"green", 8}, {"blue", 0}, {"alpha", 24}}

// packedNames holds the name of a packed colour under the number of its channels.
var packedNames = map[int]string{3: "rgb", 4: "rgba"}

// PackedChannels returns the channels of a field of that name, or nil if it is no packed colour.
func PackedChannels(name string) []Channel {
	for count, packed := range packedNames {
		if strings.EqualFold(name, packed) {
			return channels[:count]
		}
	}
	return nil
}

// Convert returns the columns with any normal and colour renamed and rescaled to a format's
// convention.
func (w *Writer) Convert(columns []*Column, to Convention) ([]*Column, error) {
	w.convertNormal(columns, to)
	colour, err := w.findColour(columns)
	if err != nil || colour.channels == nil {
		return columns, err
	}
	// The new columns take the place of the first of the old ones.
	isSource := func(c *Column) bool { return slices.Contains(colour.sources, c) }
	at := slices.IndexFunc(columns, isSource)
	return slices.Insert(slices.DeleteFunc(columns, isSource), at, w.convertColour(colour, to)...), nil
}

// findTriple returns the columns of the first set of names that is complete, or nil.
func findTriple(columns []*Column, sets [][3]string) []*Column {
	for _, names := range sets {
		found := []*Column{findColumn(columns, names[0]), findColumn(columns, names[1]), findColumn(columns, names[2])}
		if !slices.Contains(found, nil) {
			return found
		}
	}
	return nil
}

func findColumn(columns []*Column, name string) *Column {
	if i := slices.IndexFunc(columns, func(c *Column) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return columns[i]
	}
	return nil
}

// colour is the colour of the gathered rows.
type colour struct {
	// channels holds red, green, blue and any alpha. It is nil if the rows have no colour.
	channels []scaled
	// sources lists the columns that the colour comes from. packed is the one among them that holds
	// all channels, or nil.
	sources []*Column
	packed  *Column
}

// findColour prefers separate channels to a packed colour. A packed column that has the same values
// as the separate channels, as in rows read from a PCD, counts as a source of that colour.
func (w *Writer) findColour(columns []*Column) (colour, error) {
	separate, packed := w.separateColour(columns), packedColour(columns)
	switch {
	case separate.channels == nil:
		return packed, nil
	case packed.channels == nil || len(packed.channels) > len(separate.channels):
		return separate, nil
	}
	repeats := true
	err := w.Each(func(_ uint64, values []Value) error {
		for i, channel := range packed.channels {
			repeats = repeats && channel.level(values, 8) == separate.channels[i].level(values, 8)
		}
		return nil
	})
	if repeats {
		separate.sources = append(separate.sources, packed.packed)
		if len(packed.channels) == len(separate.channels) {
			separate.packed = packed.packed
		}
	}
	return separate, err
}

func (w *Writer) separateColour(columns []*Column) (found colour) {
	sources := findTriple(columns, colourNames)
	if sources == nil {
		return found
	}
	full := fullScale(sources...)
	if full == 0 {
		names := []string{sources[0].Name, sources[1].Name, sources[2].Name}
		w.Note("%s are not taken for a colour, as they are neither all from 0 to 1 nor all whole numbers from 0 to 65535", decode.Abridge(names))
		return found
	}
	for _, column := range sources {
		found.channels = append(found.channels, scaled{column, full})
	}
	// LAS has no alpha, so one among its extra bytes may have 8 bits beside channels of 16.
	switch alpha := findColumn(columns, "alpha"); {
	case alpha == nil:
	case full == 1 && alpha.Within(0, 1):
		found.channels, sources = append(found.channels, scaled{alpha, 1}), append(sources, alpha)
	case alpha.WholeWithin(0, math.MaxUint8):
		found.channels, sources = append(found.channels, scaled{alpha, math.MaxUint8}), append(sources, alpha)
	case alpha.WholeWithin(0, full):
		found.channels, sources = append(found.channels, scaled{alpha, full}), append(sources, alpha)
	}
	found.sources = sources
	return found
}

func packedColour(columns []*Column) (found colour) {
	i := slices.IndexFunc(columns, func(c *Column) bool { return PackedChannels(c.Name) != nil && c.WholeWithin(0, math.MaxUint32) })
	if i < 0 {
		return found
	}
	packed := columns[i]
	for _, channel := range PackedChannels(packed.Name) {
		unpack := func(values []Value) int64 { return int64(channel.In(uint32(packed.In(values).integer()))) }
		found.channels = append(found.channels, scaled{derivedColumn(channel.Name, Uint8, unpack), math.MaxUint8})
	}
	found.sources, found.packed = []*Column{packed}, packed
	return found
}

// fullScale returns the value of full intensity in some channels, or 0 if they are on no scale of colours.
// It goes by their values, since tables declare no scale, and many LAS files hold 8 bits in their 16.
func fullScale(columns ...*Column) float64 {
	all := func(holds func(*Column) bool) bool {
		return !slices.ContainsFunc(columns, func(c *Column) bool { return !holds(c) })
	}
	hasReal := slices.ContainsFunc(columns, func(c *Column) bool { return c.hasReal })
	if hasReal && all(func(c *Column) bool { return c.Within(0, 1) }) {
		return 1
	}
	for _, full := range []float64{math.MaxUint8, math.MaxUint16} {
		if all(func(c *Column) bool { return c.WholeWithin(0, full) }) {
			return full
		}
	}
	return 0
}

// scaled is a channel whose values run from 0 to full, which is 1, 255 or 65535.
type scaled struct {
	column *Column
	full   float64
}

// level returns a row's value in 8 or 16 bits. The two differ by a factor of 256, as the LAS specification has it.
func (s scaled) level(values []Value, bits int) int64 {
	v := s.column.In(values)
	switch s.full {
	case math.MaxUint8:
		return v.integer() << (bits - 8)
	case math.MaxUint16:
		return v.integer() >> (16 - bits)
	}
	return int64(math.Round(v.Float() * float64(int(1)<<bits-1)))
}

// convertColour returns the columns in which a format stores a colour.
func (w *Writer) convertColour(from colour, to Convention) (columns []*Column) {
	if full, target := from.channels[0].full, float64(int(1)<<to.ColourBits-1); full != target {
		w.Note("the colours are scaled from a range of 0 to %v to this format's 0 to %v", full, target)
	}
	if to.PacksColour {
		pack := func(values []Value) (packed int64) {
			if from.packed != nil {
				return from.packed.In(values).integer() // This also preserves the unused byte.
			}
			for i, channel := range from.channels {
				packed |= channel.level(values, 8) << channels[i].shift
			}
			return packed
		}
		return []*Column{derivedColumn(packedNames[len(from.channels)], Uint32, pack)}
	}
	for i, channel := range from.channels {
		level := func(values []Value) int64 { return channel.level(values, to.ColourBits) }
		columns = append(columns, derivedColumn(channels[i].Name, Scalar{Kind: 'u', Size: to.ColourBits / 8}, level))
	}
	return columns
}

// derivedColumn returns a column of unsigned integers that are computed from a row's other values.
func derivedColumn(name string, s Scalar, derive func(values []Value) int64) *Column {
	return &Column{Property: Property{Name: name, Scalar: s}, Max: float64(uint64(1)<<(8*s.Size) - 1), derive: derive}
}
