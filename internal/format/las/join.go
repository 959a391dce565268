package las

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file copies the points of several files as one, which has the header and the VLRs of the first.

// standardTimeBit, in the header's encoding, says that times count from an epoch rather than from the start of a week.
const standardTimeBit = 1

// timeOffsetBit says that the header of LAS 1.5 gives that epoch, in millions of seconds. Otherwise it is usualTimeOffset.
const timeOffsetBit, usualTimeOffset = 1 << 6, 1000

func (p *points) timeOffset() uint16 {
	var offset [2]byte
	if p.header.Minor < 5 || p.header.Encoding&timeOffsetBit == 0 || !readAt(p.Section, offset[:], timeOffsetAt) {
		return usualTimeOffset
	}
	return binary.LittleEndian.Uint16(offset[:])
}

// waveformFormats are the point formats whose records point at other bytes of their own file.
var waveformFormats = []uint8{4, 5, 9, 10}

// shiftTolerance is how far the difference of two files' offsets may be from a whole number of
// steps of the scale. Rounding an offset of 1e7 m, the largest on a map, moves it by 1e-9 m, which
// is 1e-5 of a step of 0.1 mm.
const shiftTolerance = 1e-4

// joined reads the records of several files in turn, and converts their coordinates to the first
// file's offsets.
type joined struct {
	first     *points
	firstName string
	rest      []decode.Opener
	// current is the file being read, whose first row is start. input is nil for the first file, which stays open.
	current *points
	input   *decode.Input
	start   uint64
	// shift is added to the current file's stored coordinates, and moved is the buffer for the shifted
	// record.
	shift [axisCount]int64
	moved []byte
}

func joinFiles(in *decode.Input, rest []decode.Opener, out decode.Output) (decode.Copier, error) {
	first, err := openPoints(in)
	if err != nil {
		return nil, err
	}
	// A file that does not fit is refused before anything is written.
	trial := &joined{first: first, firstName: in.Name, rest: rest, current: first}
	defer trial.close()
	for len(trial.rest) > 0 {
		if err := trial.openNext(); err != nil {
			return nil, err
		}
	}
	return newCopier(&joined{first: first, firstName: in.Name, rest: rest, current: first}, out), nil
}

func (j *joined) close() {
	if j.input != nil {
		_ = j.input.Close() // Nothing was written that could be lost.
		j.input = nil
	}
}

func (j *joined) openNext() (err error) {
	j.close()
	j.start += j.current.count
	if j.input, err = j.rest[0](); err != nil {
		return err
	}
	j.rest = j.rest[1:]
	if j.current, err = openPoints(j.input); err != nil {
		return fmt.Errorf("%s: %w", j.input.Name, err)
	}
	ours, theirs := &j.first.header, &j.current.header
	switch {
	case ours.Format != theirs.Format || ours.RecordSize != theirs.RecordSize || !reflect.DeepEqual(j.first.extra.attributes, j.current.extra.attributes):
		return j.refuse("their point formats or extra bytes differ")
	case slices.Contains(waveformFormats, ours.Format):
		return j.refuse("their points refer to waveforms")
	case (ours.Encoding^theirs.Encoding)&standardTimeBit != 0, j.first.timeOffset() != j.current.timeOffset():
		return j.refuse("they count GPS time in different ways")
	case ours.Scale != theirs.Scale:
		return j.refuse(fmt.Sprintf("their scales are %v and %v", theirs.Scale, ours.Scale))
	}
	for axis := range j.shift {
		steps := (theirs.Offset[axis] - ours.Offset[axis]) / ours.Scale[axis]
		if !(math.Abs(steps-math.Round(steps)) <= shiftTolerance && math.Abs(steps) <= math.MaxUint32) {
			return j.refuse(fmt.Sprintf("their offsets, %v and %v, do not put their points on one grid", theirs.Offset, ours.Offset))
		}
		j.shift[axis] = int64(math.Round(steps))
	}
	return nil
}

func (j *joined) refuse(why string) error {
	return decode.Invalid("%s and %s cannot be written as one LAS file, as %s; write .parquet, .ply or .csv instead", j.input.Name, j.firstName, why)
}

// recordAt returns the record of a row. Rows must be requested in ascending order, but may repeat.
func (j *joined) recordAt(row uint64) ([]byte, error) {
	for row >= j.start+j.current.count && len(j.rest) > 0 {
		if err := j.openNext(); err != nil {
			return nil, err
		}
	}
	p := j.current
	if row >= j.start+p.count || row+1 < j.start+p.read {
		return nil, decode.Invalid("row %d is not among those left of its %d points", row, j.start+p.count)
	}
	for j.start+p.read <= row {
		if err := p.Next(); err != nil {
			return nil, err
		}
	}
	if j.shift == [axisCount]int64{} {
		return p.record, nil
	}
	j.moved = append(j.moved[:0], p.record...)
	for axis, shift := range j.shift {
		steps := int64(int32(binary.LittleEndian.Uint32(j.moved[4*axis:]))) + shift
		if steps != int64(int32(steps)) {
			return nil, j.refuse("their points lie too far apart for 32 bits at their scale")
		}
		binary.LittleEndian.PutUint32(j.moved[4*axis:], uint32(steps))
	}
	return j.moved, nil
}
