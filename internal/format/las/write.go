package las

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// These are the header offsets that only writing needs, and the header's size in LAS 1.2 and 1.4.
const (
	softwareAt, formatAt                     = 58, 104
	pointsAtAt, vlrsAt, recordSizeAt         = 96, 100, 105
	legacyCountAt, legacyReturnsAt, boundsAt = 107, 111, 179
	waveformsAt, returnCountsAt              = 227, 255
	legacyHeaderSize, extendedHeaderSize     = 227, 375
)

// LAS 1.5 adds the greatest and the least GPS time to the header, and then an offset of all times in 16 bits.
const timeRangeAt, timeOffsetAt = 375, 391

// The header has a count of points for each return number, up to these limits.
const legacyReturns, extendedReturns = 5, 15

// summary is what a header says of the points.
type summary struct {
	count       uint64
	byReturn    [1 + extendedReturns]uint64
	least, most [3]int32
	// earliest and latest bound the GPS times other than 0, which stands for none.
	earliest, latest float64
}

func (s *summary) add(record []byte, h *Header) {
	for axis := range s.least {
		steps := int32(binary.LittleEndian.Uint32(record[4*axis:]))
		if s.count == 0 {
			s.least[axis], s.most[axis] = steps, steps
		}
		s.least[axis], s.most[axis] = min(s.least[axis], steps), max(s.most[axis], steps)
	}
	s.count++
	if h.Minor >= 5 {
		s.addTime(record, h.Format)
	}
	if h.Format < firstExtendedFormat {
		s.byReturn[record[returnsAt]&0x07]++
	} else {
		s.byReturn[record[returnsAt]&0x0f]++
	}
}

func (s *summary) addTime(record []byte, format uint8) {
	at, hasTime := timeAt[format]
	if !hasTime {
		return
	}
	if time := records.Float64.Float(record[at:]); time != 0 && !math.IsNaN(time) {
		s.earliest, s.latest = min(cmp.Or(s.earliest, time), time), max(cmp.Or(s.latest, time), time)
	}
}

// put writes the counts and the bounds into the bytes of the header h.
func (s *summary) put(header []byte, h *Header) error {
	le := binary.LittleEndian
	hasLongCounts := h.Minor >= 4 && len(header) >= extendedHeaderSize
	if !hasLongCounts && s.count > math.MaxUint32 {
		return decode.Invalid("%d points are more than LAS 1.%d can hold", s.count, h.Minor)
	}
	clear(header[legacyCountAt : legacyReturnsAt+4*legacyReturns])
	// LAS 1.4 wants the old counts to be 0 where an older reader could not read the points.
	if !hasLongCounts || h.Format < firstExtendedFormat && s.count <= math.MaxUint32 {
		le.PutUint32(header[legacyCountAt:], uint32(s.count))
		for i, count := range s.byReturn[1 : 1+legacyReturns] {
			le.PutUint32(header[legacyReturnsAt+4*i:], uint32(count))
		}
	}
	if h.Minor >= 4 && len(header) >= countAt+8 {
		le.PutUint64(header[countAt:], s.count)
	}
	if hasLongCounts {
		for i, count := range s.byReturn[1:] {
			le.PutUint64(header[returnCountsAt+8*i:], count)
		}
	}
	if h.Minor >= 5 && len(header) >= timeOffsetAt {
		le.PutUint64(header[timeRangeAt:], math.Float64bits(s.latest))
		le.PutUint64(header[timeRangeAt+8:], math.Float64bits(s.earliest))
	}
	for axis := range s.least {
		var a, b float64
		if s.count > 0 {
			a, b = h.coordinate(axis, s.least[axis]), h.coordinate(axis, s.most[axis])
		}
		le.PutUint64(header[boundsAt+16*axis:], math.Float64bits(max(a, b)))
		le.PutUint64(header[boundsAt+16*axis+8:], math.Float64bits(min(a, b)))
	}
	return nil
}

// finish completes the header, once all else is written.
func finish(w *records.Writer, out decode.Output, header []byte, h *Header, points *summary) error {
	if err := points.put(header, h); err != nil {
		return err
	}
	if err := w.Out().Flush(); err != nil {
		return err
	}
	_, err := out.WriteAt(header, 0)
	return err
}

// addExtraBytes appends columns to the records that h describes, as extra bytes. It returns all the
// descriptors and the new size of a record.
func addExtraBytes(w *records.Writer, h *Header, old extraBytes, columns []*records.Column) (descriptors []byte, recordSize uint16, err error) {
	var added []descriptor
	// Readers find an attribute by adding up the sizes before it, so every byte needs a descriptor.
	for left := int(h.RecordSize) - old.end; left > 0; left -= math.MaxUint8 {
		d := descriptor{Options: uint8(min(left, math.MaxUint8))}
		copy(d.Name[:], old.names.Take("undocumented"))
		added = append(added, d)
	}
	size := int(h.RecordSize)
	for _, column := range columns {
		var d descriptor
		w.Rename(column, fitName(column.Name, len(d.Name), old.names))
		copy(d.Name[:], column.Name)
		for i, scalar := range extraTypes {
			if scalar == column.Scalar {
				d.Type = uint8(i + 1)
			}
		}
		added = append(added, d)
		size += column.Size
	}
	descriptors, err = binary.Append(old.descriptors, binary.LittleEndian, added)
	if size > math.MaxUint16 || len(descriptors) > math.MaxUint16 {
		return nil, 0, decode.Invalid("LAS has no room for %d more attributes: it holds at most %d, in records of under 64 KiB",
			len(columns), math.MaxUint16/descriptorSize)
	}
	return descriptors, uint16(size), err
}

// fitName reserves and returns a unique name of at most size bytes. One that has to be cut ends in
// a number if that is needed to tell it apart.
func fitName(name string, size int, names records.Names) string {
	name = strings.ReplaceAll(name, "\x00", "_")
	if fitted := names.Take(name); len(fitted) <= size {
		return fitted
	}
	fitted := strings.ToValidUTF8(name[:min(size, len(name))], "")
	for n := 2; names[strings.ToLower(fitted)]; n++ {
		suffix := "_" + strconv.Itoa(n)
		fitted = strings.ToValidUTF8(name[:min(size-len(suffix), len(name))], "") + suffix
	}
	return names.Take(fitted)
}
