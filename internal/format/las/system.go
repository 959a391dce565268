package las

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"math"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
)

// The ids of the variable-length records (VLRs) that hold the reference system.
const wktRecord, geoKeysRecord, geoDoublesRecord = 2112, 34735, 34736

const (
	// wktBit, in the header's encoding, says that the WKT counts rather than the GeoTIFF keys.
	wktBit = 1 << 4
	// extendedAt is where LAS 1.4 keeps the place, in 64 bits, and the number, in 32, of the VLRs that follow the points.
	extendedAt = 235
	// maxVLRs and maxSystemBytes bound the work that a damaged header can cause.
	maxVLRs, maxSystemBytes = 1 << 16, 1 << 20
)

// A VLR starts with two spare bytes, its owner's name, its id, the length of its contents and a description.
const (
	ownerAt, idAt, lengthAt = 2, 18, 20
	descriptionSize         = 32
	// The length takes so many bytes in an ordinary record, and in an extended one.
	shortLength, longLength = 2, 8
)

// declared returns what the file says of its reference system.
func declared(file *io.SectionReader, h *Header) decode.Declared {
	found := systemRecords{}
	found.collect(io.NewSectionReader(file, 0, int64(h.PointsAt)), int64(h.Size), h.VLRs, shortLength)
	var extended [12]byte
	if h.Minor == 4 && int(h.Size) >= extendedAt+len(extended) && readAt(file, extended[:], extendedAt) {
		start, count := binary.LittleEndian.Uint64(extended[:]), binary.LittleEndian.Uint32(extended[8:])
		found.collect(file, int64(start), count, longLength)
	}

	first := declaration("its GeoTIFF keys", crs.FromGeoKeys(found.geoKeys()))
	wkt, _, _ := bytes.Cut(found[wktRecord], []byte{0})
	second := declaration("its WKT record", crs.FromText(string(wkt)))
	if h.Encoding&wktBit != 0 {
		first, second = second, first
	}
	if first.By == "" {
		first, second = second, first
	}
	first.MetresPerHeight = cmp.Or(first.MetresPerHeight, second.MetresPerHeight)
	return first
}

func declaration(by string, system crs.System) decode.Declared {
	if system.Kind == decode.UnknownCRS && system.Unusable == nil {
		by = ""
	}
	return decode.Declared{By: by, CRS: system.Kind, Scan: true, MetresPerHeight: system.MetresPerHeight, BadGeometry: system.Unusable}
}

// systemRecords holds the contents of the VLRs that describe the reference system, by their ids.
type systemRecords map[uint16][]byte

// collect reads count VLRs from offset on. It stops quietly at one that does not
// fit, since many writers miscount them and the points do not depend on them.
func (r systemRecords) collect(file *io.SectionReader, offset int64, count uint32, lengthSize int) {
	head := make([]byte, lengthAt+lengthSize+descriptionSize)
	for range min(count, maxVLRs) {
		if !readAt(file, head, offset) {
			return
		}
		offset += int64(len(head))
		var padded [longLength]byte
		copy(padded[:lengthSize], head[lengthAt:])
		length := binary.LittleEndian.Uint64(padded[:])
		if length > uint64(file.Size()-offset) {
			return
		}
		owner, _, _ := bytes.Cut(head[ownerAt:idAt], []byte{0})
		id := binary.LittleEndian.Uint16(head[idAt:])
		if r.wants(string(owner), id) && length <= maxSystemBytes {
			contents := make([]byte, length)
			if readAt(file, contents, offset) {
				r[id] = contents
			}
		}
		offset += int64(length)
	}
}

// wants reports whether a record describes the system. A later one replaces an earlier, but for libLAS's own copy of the WKT.
func (r systemRecords) wants(owner string, id uint16) bool {
	if owner == "liblas" {
		return id == wktRecord && r[id] == nil
	}
	return owner == "LASF_Projection" && (id == wktRecord || id == geoKeysRecord || id == geoDoublesRecord)
}

// geoKeys reads the directory of keys. After a heading of the same size, each entry is four
// numbers of 16 bits: the key, the record with its values or else 0, their count, and their index or else the value.
func (r systemRecords) geoKeys() crs.GeoKeys {
	const entrySize, doubleSize = 8, 8
	keys := crs.GeoKeys{}
	directory, doubles := r[geoKeysRecord], r[geoDoublesRecord]
	for at := entrySize; at+entrySize <= len(directory); at += entrySize {
		key := binary.LittleEndian.Uint16(directory[at:])
		record := binary.LittleEndian.Uint16(directory[at+2:])
		value := int(binary.LittleEndian.Uint16(directory[at+6:]))
		switch {
		case record == 0:
			keys[key] = float64(value)
		case record == geoDoublesRecord && value < len(doubles)/doubleSize:
			keys[key] = math.Float64frombits(binary.LittleEndian.Uint64(doubles[value*doubleSize:]))
		}
	}
	return keys
}

// readAt reports whether it could fill dst.
func readAt(file io.ReaderAt, dst []byte, offset int64) bool {
	n, _ := file.ReadAt(dst, offset) // A failing disk is reported when the points are read.
	return n == len(dst)
}
