package las

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// The ids of the variable-length records (VLRs) that hold the reference system.
const wktRecord, geoKeysRecord, geoDoublesRecord = 2112, 34735, 34736

// projectionOwner is the owner of those records.
const projectionOwner = "LASF_Projection"

// wktBit, in the header's encoding, says that the WKT takes precedence over the GeoTIFF keys.
const wktBit = 1 << 4

// declared returns what the file says of its reference system.
func declared(file io.ReaderAt, h *Header, vlrs []vlr) decode.Declared {
	found := systemRecords{}
	for _, v := range vlrs {
		if !found.wants(v.owner, v.id) {
			continue
		}
		if contents := v.contents(file); contents != nil {
			found[v.id] = contents
		}
	}

	first := crs.DeclareGeoKeys("its GeoTIFF keys", found.geoKeys())
	wkt, _, _ := bytes.Cut(found[wktRecord], []byte{0})
	second := crs.Declare("its WKT record", string(wkt))
	if h.Encoding&wktBit != 0 {
		first, second = second, first
	}
	if declaresNoSystem(first) {
		first, second = second, first
	}
	if declaresNoSystem(first) {
		first.By = ""
	}
	first.Scan = true
	first.MetresPerHeight = cmp.Or(first.MetresPerHeight, second.MetresPerHeight)
	first.System.MetresPerHeight = first.MetresPerHeight
	if first.CRS == second.CRS {
		first.System.MetresPerUnit = cmp.Or(first.System.MetresPerUnit, second.System.MetresPerUnit)
		first.System.Text = cmp.Or(first.System.Text, second.System.Text)
	}
	return first
}

func declaresNoSystem(d decode.Declared) bool {
	return d.CRS == decode.UnknownCRS && d.BadGeometry == nil
}

// systemRecords holds the contents of the VLRs that describe the reference system, by their ids.
type systemRecords map[uint16][]byte

// wants reports whether a record describes the system. A later one replaces an earlier, but for libLAS's own copy of the WKT.
func (r systemRecords) wants(owner string, id uint16) bool {
	if owner == "liblas" {
		return id == wktRecord && r[id] == nil
	}
	return owner == projectionOwner && (id == wktRecord || id == geoKeysRecord || id == geoDoublesRecord)
}

// geoKeys reads the GeoTIFF key directory. It has an 8-byte header, and then four 16-bit numbers
// for each key: its id, the record that holds its values, their count, and their index in that
// record. If the record is 0, the last number is the value itself.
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

// fitsWKTRecord reports whether the text of a system can be written as it is.
func fitsWKTRecord(text string) bool { return crs.IsWKT(text) && len(text) < math.MaxUint16 }

// CanDeclare reports whether a new file can declare a system, which takes its well-known text or its code.
func CanDeclare(system decode.SystemID) bool {
	return fitsWKTRecord(system.Text) || crs.IsWGS84(system) || system.Text != "" && crs.GeoKeysOf(system) != nil
}

// systemVLR returns the record that declares the system of a new file, or nil.
// Nothing here can turn a code into well-known text, so a system that has none is declared in GeoTIFF keys.
func systemVLR(w *records.Writer, where decode.Geometry) (record []byte, hasKeys bool) {
	text := crs.WGS84
	switch system := where.System; {
	case fitsWKTRecord(system.Text):
		text = system.Text
	case crs.IsWGS84(system):
	case CanDeclare(system):
		return vlr{owner: projectionOwner, id: geoKeysRecord}.pack("GeoTIFF keys", packGeoKeys(crs.GeoKeysOf(system))), true
	case where.Degrees:
		w.Note("its longitudes and latitudes are declared to be on WGS 84")
	default:
		return nil, false
	}
	return vlr{owner: projectionOwner, id: wktRecord}.pack("WKT", []byte(text+"\x00")), false
}

// packGeoKeys returns the directory of keys whose values are all codes. Its header gives version
// 1.1.0 and the number of keys.
func packGeoKeys(keys crs.GeoKeys) (directory []byte) {
	numbers := []uint16{1, 1, 0, uint16(len(keys))}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		numbers = append(numbers, key, 0, 1, uint16(keys[key]))
	}
	for _, number := range numbers {
		directory = binary.LittleEndian.AppendUint16(directory, number)
	}
	return directory
}
