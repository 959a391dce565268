package las

import (
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// externalWaveformsBit, in the header's encoding, says that the waveforms are in a .wdp file.
const externalWaveformsBit = 1 << 2

func copyFile(in *decode.Input, _ decode.Options, out decode.Output) (decode.Copier, error) {
	return joinFiles(in, nil, out)
}

func newCopier(source *joined, out decode.Output) decode.Copier {
	if source.first.header.Size < legacyHeaderSize {
		return nil // Such a header has no room for the bounds.
	}
	return records.NewWriter(out, func(w *records.Writer) error {
		defer source.close()
		c := copier{points: source.first, source: source, w: w, recordSize: source.first.header.RecordSize}
		c.added, c.normal = w.Added(records.LAS)
		return c.write(out)
	})
}

// copier writes chosen points of a file. Everything else is copied byte for byte, except the
// descriptors of the extra bytes, the VLRs about compression, and the header's counts, bounds and
// offsets.
type copier struct {
	// points is the first file of source.
	*points
	source     *joined
	w          *records.Writer
	added      []*records.Column
	recordSize uint16
	// normal is that among the added columns, and dropped the parts of a record that it replaces.
	normal  records.NewNormal
	dropped []byteRange
	// edits are in the order of the file.
	edits []edit
}

// edit replaces a VLR with bytes. An insertion has an empty range in the file, and a deletion has
// no bytes.
type edit struct {
	vlr
	bytes []byte
}

func (e edit) growth() int64 { return int64(len(e.bytes)) - (e.end - e.start) }

func (c *copier) write(out decode.Output) error {
	h := &c.header
	header := make([]byte, h.Size)
	if _, err := c.Section.ReadAt(header, 0); err != nil {
		return decode.Truncated(err, "its header")
	}
	if len(c.added) > 0 {
		if err := c.describeAdded(header); err != nil {
			return err
		}
	}
	if c.compressed != nil {
		c.dropCompression(header)
	}
	slices.SortStableFunc(c.edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	if h.Minor >= 3 && h.Encoding&externalWaveformsBit != 0 {
		c.w.Note("its waveforms are in a .wdp file, which is not copied")
	}
	_, _ = c.w.Out().Write(header) // The writer keeps its first error for Flush.
	growth, err := c.copyBytes(int64(h.Size), int64(h.PointsAt), false)
	if err != nil {
		return err
	}
	pointsAt := int64(h.PointsAt) + growth
	if pointsAt > math.MaxUint32 {
		return decode.Invalid("its VLRs leave no room to describe more attributes")
	}
	binary.LittleEndian.PutUint32(header[pointsAtAt:], uint32(pointsAt))
	binary.LittleEndian.PutUint16(header[recordSizeAt:], c.recordSize)
	written, err := c.copyPoints()
	if err != nil {
		return err
	}
	if err := c.copyTail(header, pointsAt+int64(written.count)*int64(c.recordSize)); err != nil {
		return err
	}
	return finish(c.w, out, header, h, written)
}

// describeAdded makes the VLR of the extra bytes. It replaces all of the file's own, or else follows the other VLRs.
func (c *copier) describeAdded(header []byte) error {
	h, extra, dropped := withoutExtraBytes(c.header, c.extra, c.normal.Replaces)
	c.dropped = dropped
	descriptors, size, err := addExtraBytes(c.w, &h, extra, c.added)
	var replaced vlr
	if i := slices.IndexFunc(c.vlrs, vlr.describesExtraBytes); i >= 0 {
		replaced = c.vlrs[i]
		c.dropVLRs(header, c.vlrs[i+1:], vlr.describesExtraBytes)
	} else {
		end, count := int64(c.header.Size), uint32(1)
		for _, v := range c.vlrs {
			if !v.extended {
				end, count = v.end, count+1
			}
		}
		replaced = vlr{owner: specOwner, id: extraBytesRecord, start: end, end: end}
		binary.LittleEndian.PutUint32(header[vlrsAt:], count)
	}
	c.edits, c.recordSize = append(c.edits, edit{replaced, replaced.pack("Extra bytes", descriptors)}), size
	return err
}

// dropCompression clears the header's compression bits, and drops the VLRs about compression.
func (c *copier) dropCompression(header []byte) {
	header[formatAt] = c.header.Format
	c.dropVLRs(header, c.vlrs, vlr.isAboutChunks)
}

// dropVLRs drops the VLRs that unwanted selects, and lowers the header's counts to match.
func (c *copier) dropVLRs(header []byte, vlrs []vlr, unwanted func(vlr) bool) {
	for _, v := range vlrs {
		if !unwanted(v) {
			continue
		}
		c.edits = append(c.edits, edit{vlr: v})
		count := header[vlrsAt:]
		if v.extended {
			count = header[extendedAt+8:]
		}
		binary.LittleEndian.PutUint32(count, binary.LittleEndian.Uint32(count)-1)
	}
}

// copyBytes copies the ordinary or the extended VLRs and whatever lies among them, and returns by how much they grew.
func (c *copier) copyBytes(from, to int64, extended bool) (growth int64, err error) {
	for _, e := range c.edits {
		if e.extended != extended {
			continue
		}
		if e.start < from {
			return 0, decode.Invalid("its extended VLRs start among its points")
		}
		if _, err := io.Copy(c.w.Out(), io.NewSectionReader(c.Section, from, e.start-from)); err != nil {
			return 0, err
		}
		_, _ = c.w.Out().Write(e.bytes) // The writer keeps its first error for Flush.
		from, growth = e.end, growth+e.growth()
	}
	_, err = io.Copy(c.w.Out(), io.NewSectionReader(c.Section, from, to-from))
	return growth, err
}

func (c *copier) copyPoints() (*summary, error) {
	written, out := new(summary), c.w.Out()
	return written, c.w.Each(func(row uint64, values []records.Value) error {
		record, err := c.source.recordAt(row)
		if err != nil {
			return err
		}
		written.add(record, &c.header)
		_, err = out.Write(records.AppendValues(appendWithout(out.AvailableBuffer(), record, c.dropped), c.added, values, false))
		return err
	})
}

// copyTail copies the waveforms and extended VLRs that follow the points, and corrects their
// offsets in the header. newEnd is where the points end in the output.
func (c *copier) copyTail(header []byte, newEnd int64) error {
	h := &c.header
	oldEnd := c.pointsEnd()
	var pointers [][]byte
	if h.Minor >= 3 && len(header) >= waveformsAt+8 {
		pointers = append(pointers, header[waveformsAt:])
	}
	if h.Minor >= 4 && len(header) >= extendedAt+8 {
		pointers = append(pointers, header[extendedAt:])
	}
	if pointers == nil {
		return nil
	}
	_, err := c.copyBytes(oldEnd, c.Section.Size(), true)
	for _, pointer := range pointers {
		place := int64(binary.LittleEndian.Uint64(pointer))
		if place < oldEnd {
			continue
		}
		moved := place + newEnd - oldEnd
		for _, e := range c.edits {
			if e.extended && e.start < place {
				moved += e.growth()
			}
		}
		binary.LittleEndian.PutUint64(pointer, uint64(moved))
	}
	return err
}
