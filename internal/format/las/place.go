package las

import (
	"cmp"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/records"
)

// This file finds the standard attributes among the columns of a new file.

// The point formats of new files. Each adds attributes to the one before: the time, the colour or the near infrared.
var legacyFormats, extendedFormats = []uint8{0, 1, 3}, []uint8{6, 7, 8}

const secondsPerWeek = 7 * 24 * 3600

// otherNames holds the attributes that PDAL or laspy call by other words, in the spelling of [plainName].
var otherNames = map[string]string{"scananglerank": "scanangle", "infrared": "nir", "scanchannel": "scannerchannel", "classificationflags": "classflags"}

// classFlags is PDAL's name for the four flags beside the class in the extended formats, taken as one number.
var classFlags = attribute{name: "class_flags", at: 15, Scalar: records.Uint8, bits: 4}

// plainName spells an attribute's name so that GpsTime and gps_time are one.
func plainName(name string) string {
	name = strings.NewReplacer("_", "", " ", "").Replace(strings.ToLower(name))
	return cmp.Or(otherNames[name], name)
}

// firstOfOne returns the returns byte that means return 1 of 1.
func firstOfOne(format uint8) byte {
	if format < firstExtendedFormat {
		return 1 | 1<<3
	}
	return 1 | 1<<4
}

// placed is a column that is written as a standard attribute.
type placed struct {
	attribute
	column *records.Column
}

// placeColumns sorts the columns into standard attributes and extra bytes, and sets the point
// format. LAS allows GeoTIFF keys only with the legacy point formats, so a file with keys gets a
// legacy format if that holds the same standard attributes.
func placeColumns(w *records.Writer, columns []*records.Column, h *Header, hasKeys bool) (standard []placed, extra []*records.Column) {
	h.Format, standard, extra = placeIn(extendedFormats, columns)
	if hasKeys {
		h.Encoding &^= wktBit
		if format, legacy, rest := placeIn(legacyFormats, columns); len(legacy) == len(standard) {
			h.Format, standard, extra = format, legacy, rest
		} else {
			h.Encoding |= wktBit
			w.Note("its CRS is known only by its code, and is written as GeoTIFF keys, which some readers ignore in point format %d", h.Format)
		}
	}
	h.RecordSize = recordSizes[h.Format]
	for _, p := range standard {
		if p.scale != 0 && (p.column.Min != 0 || p.column.Max != 0) {
			w.Note("%s is rounded to LAS's steps of %g", p.name, p.scale)
		}
		if p.name == "gps_time" && !p.column.Within(0, secondsPerWeek) {
			h.Encoding |= standardTimeBit
		}
	}
	return standard, extra
}

// placeIn matches columns to the standard attributes that have their names and can hold their
// values. It returns the first of the formats that has all those attributes, the matches, and the
// remaining columns.
func placeIn(formats []uint8, columns []*records.Column) (format uint8, standard []placed, extra []*records.Column) {
	free := standardAttributes(formats[len(formats)-1])
	if formats[0] >= firstExtendedFormat {
		free = append(free, classFlags)
	}
	for _, column := range columns {
		name := plainName(column.Name)
		i := slices.IndexFunc(free, func(a attribute) bool { return plainName(a.name) == name && a.holds(column) })
		if i < 0 {
			extra = append(extra, column)
			continue
		}
		for free[i].at >= int(recordSizes[formats[0]]) {
			formats = formats[1:]
		}
		standard = append(standard, placed{free[i], column})
		free = slices.Delete(free, i, i+1)
	}
	return formats[0], standard, extra
}
