package las

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

func create(out decode.Output, where decode.Geometry) decode.TableWriter {
	return records.NewWriter(out, func(w *records.Writer) error {
		axes := w.Axes(where)
		h := &Header{Signature: [4]byte([]byte(magic)), Encoding: wktBit, Major: 1, Minor: 4, Size: extendedHeaderSize}
		if err := chooseGrid(w, axes, h); err != nil {
			return err
		}
		attributes, err := w.Convert(w.Attributes(where), records.LAS)
		if err != nil {
			return err
		}
		system, hasKeys := systemVLR(w, where)
		standard, extra := placeColumns(w, attributes, h, hasKeys)
		header, err := writeStart(w, h, extra, system)
		if err != nil {
			return err
		}
		written, record := new(summary), make([]byte, recordSizes[h.Format], h.RecordSize)
		record[returnsAt] = firstOfOne(h.Format)
		err = w.Each(func(_ uint64, values []records.Value) error {
			for axis, column := range axes {
				binary.LittleEndian.PutUint32(record[4*axis:], uint32(h.steps(axis, column.In(values).Float())))
			}
			for i := range standard {
				standard[i].put(record, standard[i].column.In(values))
			}
			written.add(record, h)
			_, err := w.Out().Write(records.AppendValues(record, extra, values, false))
			return err
		})
		if err != nil {
			return err
		}
		return finish(w, out, header, h, written)
	})
}

// writeStart writes the header, which it returns to be completed, and the VLRs. system is that of the reference system, or nil.
func writeStart(w *records.Writer, h *Header, extra []*records.Column, system []byte) ([]byte, error) {
	vlrs := system
	if system != nil {
		h.VLRs++
	}
	if len(extra) > 0 {
		descriptors, size, err := addExtraBytes(w, h, parseExtraBytes(h, nil), extra)
		if err != nil {
			return nil, err
		}
		vlrs = append(vlrs, vlr{owner: specOwner, id: extraBytesRecord}.pack("Extra bytes", descriptors)...)
		h.VLRs++
		h.RecordSize = size
	}
	h.PointsAt = uint32(extendedHeaderSize + len(vlrs))
	header := make([]byte, extendedHeaderSize)
	if _, err := binary.Encode(header, binary.LittleEndian, h); err != nil {
		return nil, err
	}
	copy(header[softwareAt:], "geohost")
	_, err := w.Out().Write(slices.Concat(header, vlrs))
	return header, err
}

const (
	// maxSteps is the most steps from the offset that a coordinate takes. It is under 2^31, with room for rounding.
	maxSteps = 2.1e9
	// A float64 has about 16 digits, so a step of under leastRelativeStep of a coordinate would resolve nothing more.
	leastRelativeStep = 1e-16
	// gridTolerance is the relative error that counts as none: half an ulp, or 2^-53, for each of the decimal
	// coordinate, the scale, the offset, the product and the sum, with the product up to twice the coordinate.
	gridTolerance = 8 * 0x1p-53
	// The exponents of the scale stay within those of normal numbers.
	leastExponent, greatestExponent = -300, 300
)

// chooseGrid sets each axis's scale to the largest power of ten, up to 1, on which all its
// values lie. If they lie on none that 32 bits allow, it takes the finest and notes the rounding.
func chooseGrid(w *records.Writer, axes []*records.Column, h *Header) error {
	var exponent, finest [3]int
	var tolerance, worst [3]float64
	for axis, column := range axes {
		if !column.Within(-math.MaxFloat64, math.MaxFloat64) {
			return decode.Invalid("LAS cannot hold a point whose %s is not a finite number", column.Name)
		}
		finest[axis], h.Offset[axis] = finestGrid(column.Min, column.Max)
		exponent[axis] = max(finest[axis], 0)
		h.Scale[axis] = math.Pow10(exponent[axis])
		tolerance[axis] = gridTolerance * max(-column.Min, column.Max)
	}
	err := w.Each(func(_ uint64, values []records.Value) error {
		for axis, column := range axes {
			x := column.In(values).Float()
			miss := h.rounding(axis, x)
			// Earlier values lie on every finer grid too.
			for miss > tolerance[axis] && exponent[axis] > finest[axis] {
				exponent[axis]--
				h.Scale[axis] = math.Pow10(exponent[axis])
				miss = h.rounding(axis, x)
			}
			if miss > tolerance[axis] {
				worst[axis] = max(worst[axis], miss)
			}
		}
		return nil
	})
	if most := slices.Max(worst[:]); most > 0 {
		w.Note("LAS holds coordinates as 32-bit multiples of a scale (here %g, %g and %g), so they are rounded by up to %.2g",
			h.Scale[0], h.Scale[1], h.Scale[2], most)
	}
	return err
}

// finestGrid returns the exponent of the smallest power-of-ten scale at which 32-bit integers span
// the values from least to most, and the roundest offset that works with it.
func finestGrid(least, most float64) (exponent int, offset float64) {
	middle := float64(least/2) + float64(most/2)
	for exponent = leastExponent; exponent < greatestExponent; exponent++ {
		step := math.Pow10(exponent)
		reach := float64(maxSteps * step)
		if step < leastRelativeStep*max(-least, most) || most-middle > reach {
			continue
		}
		for unit := greatestExponent; unit >= exponent; unit-- {
			offset = float64(math.Round(middle/math.Pow10(unit)) * math.Pow10(unit))
			if most-offset <= reach && offset-least <= reach {
				return exponent, offset + 0 // The sum turns -0 into 0.
			}
		}
	}
	return exponent, middle
}

// steps returns the integer that is stored for a coordinate.
func (h *Header) steps(axis int, x float64) int32 {
	return int32(math.Round((x - h.Offset[axis]) / h.Scale[axis]))
}

// rounding returns how far storing a coordinate moves it.
func (h *Header) rounding(axis int, x float64) float64 {
	return math.Abs(h.coordinate(axis, h.steps(axis, x)) - x)
}
