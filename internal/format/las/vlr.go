package las

import (
	"bytes"
	"encoding/binary"
	"io"
)

const (
	// extendedAt is where the header of LAS 1.4 keeps the 64-bit offset and the 32-bit count of the
	// extended VLRs, which follow the points.
	extendedAt = 235
	// maxVLRs and maxContentBytes bound the work that a damaged header can cause.
	maxVLRs, maxContentBytes = 1 << 16, 1 << 20
)

// A VLR starts with two spare bytes, its owner's name, its id, the length of its contents and a description.
const (
	ownerAt, idAt, lengthAt = 2, 18, 20
	descriptionSize         = 32
	// These are the sizes of the length field in an ordinary VLR and in an extended one.
	shortLength, longLength = 2, 8
)

// The owner and id of the VLR that describes the extra bytes.
const specOwner, extraBytesRecord = "LASF_Spec", 4

// vlr locates a variable-length record.
type vlr struct {
	owner                  string
	id                     uint16
	start, contentsAt, end int64
	extended               bool
}

// findVLRs returns the records before the points, and then the extended ones after them.
func findVLRs(file *io.SectionReader, h *Header) []vlr {
	found := walkVLRs(io.NewSectionReader(file, 0, int64(h.PointsAt)), int64(h.Size), h.VLRs, shortLength)
	var extended [12]byte
	if h.Minor >= 4 && int(h.Size) >= extendedAt+len(extended) && readAt(file, extended[:], extendedAt) {
		start, count := binary.LittleEndian.Uint64(extended[:]), binary.LittleEndian.Uint32(extended[8:])
		found = append(found, walkVLRs(file, int64(start), count, longLength)...)
	}
	return found
}

// walkVLRs locates count VLRs from offset on. It stops quietly at one that does not
// fit, since many writers miscount them and the points do not depend on them.
func walkVLRs(file *io.SectionReader, offset int64, count uint32, lengthSize int) (found []vlr) {
	head := make([]byte, lengthAt+lengthSize+descriptionSize)
	for range min(count, maxVLRs) {
		if !readAt(file, head, offset) {
			break
		}
		contentsAt := offset + int64(len(head))
		var padded [longLength]byte
		copy(padded[:lengthSize], head[lengthAt:])
		length := binary.LittleEndian.Uint64(padded[:])
		if length > uint64(file.Size()-contentsAt) {
			break
		}
		owner, _, _ := bytes.Cut(head[ownerAt:idAt], []byte{0})
		end := contentsAt + int64(length)
		found = append(found, vlr{string(owner), binary.LittleEndian.Uint16(head[idAt:]), offset, contentsAt, end, lengthSize == longLength})
		offset = end
	}
	return found
}

// contents returns what the record holds, or nil if that is too long or cannot be read.
func (v vlr) contents(file io.ReaderAt) []byte {
	if v.end-v.contentsAt > maxContentBytes {
		return nil
	}
	contents := make([]byte, v.end-v.contentsAt)
	if !readAt(file, contents, v.contentsAt) {
		return nil
	}
	return contents
}

func (v vlr) describesExtraBytes() bool { return v.owner == specOwner && v.id == extraBytesRecord }

// extraDescriptors joins the descriptors of the extra bytes. LAS allows one record of them, but some
// writers add another for each attribute. One that only repeats the record before it describes nothing more.
func extraDescriptors(file io.ReaderAt, vlrs []vlr) (descriptors []byte) {
	var last []byte
	for _, v := range vlrs {
		if !v.describesExtraBytes() || len(descriptors) > maxContentBytes {
			continue
		}
		contents := v.contents(file)
		if !bytes.Equal(contents, last) {
			descriptors = append(descriptors, contents[:len(contents)-len(contents)%descriptorSize]...)
		}
		last = contents
	}
	return descriptors
}

// pack returns a record of v's owner, id and form that holds the given contents.
func (v vlr) pack(description string, contents []byte) []byte {
	lengthSize := shortLength
	if v.extended {
		lengthSize = longLength
	}
	head := make([]byte, lengthAt+lengthSize+descriptionSize)
	copy(head[ownerAt:], v.owner)
	binary.LittleEndian.PutUint16(head[idAt:], v.id)
	copy(head[lengthAt:][:lengthSize], binary.LittleEndian.AppendUint64(nil, uint64(len(contents))))
	copy(head[lengthAt+lengthSize:], description)
	return append(head, contents...)
}

// readAt reports whether it could fill dst.
func readAt(file io.ReaderAt, dst []byte, offset int64) bool {
	n, _ := file.ReadAt(dst, offset) // A failing disk is reported when the points are read.
	return n == len(dst)
}
