package names

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Unit is a unit that a file declares. Two convert into each other if they measure the same quantity.
type Unit struct {
	// Quantity is [Angle], [Length], or else the text of a unit that converts only into its own multiples.
	Quantity string
	// Size is in degrees for an angle, and in metres for a length.
	Size float64
}

// The quantities whose units are known.
const (
	Angle  = "angle"
	Length = "length"
)

const (
	metresPerAU     = 149597870700 // by IAU 2012 Resolution B2
	metresPerParsec = metresPerAU * 648000 / math.Pi
)

// knownUnits are spelt as in astropy, VOUnits and the catalogues of the CDS.
var knownUnits = sync.OnceValue(func() map[string]Unit {
	units := map[string]Unit{}
	for quantity, sizes := range map[string]map[string]float64{
		Angle: {
			"deg degree degrees °": 1, "rad radian radians": 180 / math.Pi, "hourangle": 15, "cycle revolution": 360, "gon grad": 0.9,
			"arcmin arcminute arcminutes": 1.0 / 60, "arcsec arcsecond arcseconds": 1.0 / 3600, "mas": 1e-3 / 3600, "uas µas μas": 1e-6 / 3600,
		},
		Length: {
			"m meter meters metre metres": 1, "micron": 1e-6, "Angstrom angstrom AA Å": 1e-10,
			"inch": 0.0254, "ft foot feet": 0.3048, "yd yard": 0.9144, "mi mile": 1609.344, "nmi nauticalmile NM": 1852,
			"AU au astronomical_unit": metresPerAU, "pc parsec": metresPerParsec, "lyr lightyear": 9460730472580800, "lsec lightsecond": 299792458,
			// These are the nominal radii of IAU 2015 Resolution B3.
			"solRad R_sun Rsun": 6.957e8, "earthRad R_earth Rearth Rgeo": 6.3781e6, "jupiterRad R_jup Rjup": 7.1492e7,
		},
	} {
		for spellings, size := range sizes {
			for spelling := range strings.FieldsSeq(spellings) {
				units[spelling] = Unit{quantity, size}
			}
		}
	}
	for prefixes, factor := range map[string]float64{
		"f femto": 1e-15, "p pico": 1e-12, "n nano": 1e-9, "u µ μ micro": 1e-6, "m milli": 1e-3, "c centi": 1e-2, "d deci": 1e-1,
		"da deka": 1e1, "h hecto": 1e2, "k kilo": 1e3, "M mega": 1e6, "G giga": 1e9, "T tera": 1e12,
	} {
		for prefix := range strings.FieldsSeq(prefixes) {
			for base := range strings.FieldsSeq("m meter metre pc parsec lyr AU rad radian deg arcmin arcsec arcsecond") {
				units[prefix+base] = Unit{units[base].Quantity, factor * units[base].Size}
			}
		}
	}
	return units
})

// unitPattern splits a unit into a power of ten (10**-3 or 10-3) or another factor, a symbol, and any further terms.
var unitPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:10(?:\*\*|\^|([-+]))\(?([-+]?\d+)\)?|(\d[\d.]*(?:[eE][-+]?\d+)?))?[ *]*([\pL_°]+)(.*)$`)
})

// ParseUnit reads a unit such as "mas", "0.1 nm" or "kpc / littleh". It returns the zero Unit for empty text.
func ParseUnit(text string) Unit {
	text = strings.TrimSpace(text)
	if text == "" {
		return Unit{}
	}
	match := unitPattern().FindStringSubmatch(text)
	if match == nil {
		return Unit{text, 1}
	}
	exponent, factor, symbol, terms := match[1]+match[2], match[3], match[4], match[5]
	unit, known := knownUnits()[symbol]
	if !known && len(symbol) > len("Mm") {
		unit, known = knownUnits()[strings.ToLower(symbol)] // FITS tables often have DEG or Degrees.
	}
	isPower := terms != "" && !strings.ContainsAny(terms[:1], " /")
	if !known || isPower {
		unit = Unit{symbol, 1}
	}
	unit.Quantity += strings.ReplaceAll(terms, " ", "")
	if exponent != "" {
		factor = "1e" + exponent
	}
	if factor == "" {
		return unit
	}
	scale, err := strconv.ParseFloat(factor, 64)
	if err != nil || scale == 0 {
		return Unit{text, 1}
	}
	return Unit{unit.Quantity, scale * unit.Size}
}
