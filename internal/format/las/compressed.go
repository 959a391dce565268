package las

import (
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/laz"
)

// copcOwner owns the VLRs in which a cloud-optimised file says which chunk covers which part of space.
const copcOwner = "copc"

// maxPointsPerByte is more than a real scan is compressed to, at some 10 bits a point or more.
const maxPointsPerByte = 2

func (v vlr) describesCompression() bool { return v.owner == laz.Owner && v.id == laz.RecordID }

// isAboutChunks reports whether a VLR describes LAZ chunks, and so must be dropped from an
// uncompressed copy.
func (v vlr) isAboutChunks() bool { return v.owner == laz.Owner || v.owner == copcOwner }

func (p *points) openCompressed() error {
	var contents []byte
	if i := slices.IndexFunc(p.vlrs, vlr.describesCompression); i >= 0 {
		contents = p.vlrs[i].contents(p.Section)
	}
	scheme, err := laz.ParseScheme(contents, p.header.Format, int(p.header.RecordSize))
	if err != nil {
		return err
	}
	p.compressed, err = scheme.Open(p.Section, int64(p.header.PointsAt), p.count)
	return err
}

// credibleCount returns the header's number of points, or 0 if the file is too small to hold them,
// so that a damaged header cannot cause a huge allocation.
func (p *points) credibleCount() int64 {
	if p.count/maxPointsPerByte > uint64(p.Section.Size()) {
		return 0
	}
	return int64(p.count)
}

// pointsEnd returns the offset after the points, compressed or not, where any extended VLRs or
// waveforms may start.
func (p *points) pointsEnd() int64 {
	if p.compressed == nil {
		return int64(p.header.PointsAt) + int64(p.count)*int64(p.header.RecordSize)
	}
	if i := slices.IndexFunc(p.vlrs, func(v vlr) bool { return v.extended }); i >= 0 {
		return p.vlrs[i].start
	}
	return p.Section.Size()
}

// rowDecoder is what [decode.ByRows] returns.
type rowDecoder interface {
	decode.Decoder
	decode.Omitter
	decode.Skipper
}

// selective decodes a LAZ file. It tells the decompressor which fields are chosen, so that the
// others can be skipped.
type selective struct {
	rowDecoder
	points *points
	told   bool
}

func (s *selective) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	if !s.told {
		s.points.compressed.Wanted = s.points.bytesOf(slices.Concat(chosen.Coords, chosen.Keep, []int{chosen.Weight, chosen.Radius}))
		s.told = true
	}
	return s.rowDecoder.Advance(chosen)
}

// bytesOf returns which bytes of a record are needed for the given fields and for the withheld
// flag.
func (p *points) bytesOf(fields []int) laz.Wanted {
	needed := make([]bool, p.header.RecordSize)
	if p.withheld != nil {
		needed[p.withheld.at] = true
	}
	for _, field := range fields {
		if field == decode.NoField {
			continue
		}
		at, size := 4*field, 4
		if field >= axisCount {
			at, size = p.attributes[field-axisCount].at, p.attributes[field-axisCount].Size
		}
		for i := range size {
			needed[at+i] = true
		}
	}
	return func(at, size int) bool { return slices.Contains(needed[at:][:size], true) }
}
