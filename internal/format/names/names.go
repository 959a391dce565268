// Package names tells what a column's name means, from the words in it.
//
// [Of] judges one name, and [All] judges each name of a header beside the
// others. Neither sees values or chooses coordinates: package columns does.
package names

import (
	"slices"
	"strings"
)

// Role is what a column holds.
type Role int

// The roles.
const (
	None Role = iota
	X
	Y
	Z
	Latitude
	Longitude
	RightAscension
	Declination
	GalacticLongitude
	GalacticLatitude
	Identifier
	Colour
	Geometry
	// SkyLongitude and SkyLatitude are those of any other frame on the sky. Only a declaration gives them, and no name.
	SkyLongitude
	SkyLatitude
)

// Partner returns the other coordinate of a pair, X for Z, and None for a role that is no coordinate.
func (r Role) Partner() Role { return partners[r] }

var partners = map[Role]Role{
	X: Y, Y: X, Z: X,
	Latitude: Longitude, Longitude: Latitude,
	RightAscension: Declination, Declination: RightAscension,
	GalacticLongitude: GalacticLatitude, GalacticLatitude: GalacticLongitude,
	SkyLongitude: SkyLatitude, SkyLatitude: SkyLongitude,
}

// Part is how much of an angle a column holds.
type Part int

// The parts.
const (
	Whole Part = iota
	// Degrees, or hours of right ascension, are the whole angle unless a column of Minutes stands beside them.
	Degrees
	Minutes
	Seconds
	// Hemisphere is a letter or a sign.
	Hemisphere
)

// Meaning is what a name says. The zero Meaning says nothing.
type Meaning struct {
	Role Role
	Part Part
	// Rest holds the words that tell one position in a row from another, in lower case with
	// spaces between. It is "pickup" for both pickup_lat and PickupLongitude.
	Rest string
	// Unit is "deg", "rad" or "h" for an angle, a symbol such as "m" or "ft" for a length, or empty.
	Unit string
	// NeedsPartner marks a name that means something else unless its partner is there too, as dec does without ra.
	NeedsPartner bool
	// Doubtful marks a name that may mean something else even beside its partner. Breite and Länge are
	// also width and length, and ball.x and ball.y may be a nested position or come from a merge in R.
	Doubtful bool
	// Survey marks an X, Y or Z that is named as an easting, a northing or a height.
	Survey bool
}

// maxNameBytes bounds the work spent on a header that is really a row of data.
const maxNameBytes = 512

// Of returns what a name means by itself.
func Of(name string) Meaning {
	if len(name) > maxNameBytes {
		return Meaning{}
	}
	words := wordsOf(name)
	if len(words) == 0 {
		return Meaning{}
	}
	if isIdentifier(words) {
		return Meaning{Role: Identifier}
	}
	for _, read := range []func(string, []string) Meaning{geographic, celestial, nestedCelestial, cartesian, nestedAxis, colour, geometry} {
		if meaning := read(name, words); meaning.Role != None {
			return meaning
		}
	}
	return Meaning{}
}

func isIdentifier(words []string) bool {
	words = slices.DeleteFunc(slices.Clone(words), isNumber)
	if len(words) == 0 {
		return false
	}
	last := len(words) - 1
	if identifiers[words[last]] || identifiers[words[0]] && !hasCoordinateWord(words) {
		return true
	}
	// A row's index or number is an identifier, but a refractive index or an atomic number is not.
	return counters[words[last]] && (last == 0 && bareCounters[words[0]] || last == 1 && counted[words[0]])
}

func hasCoordinateWord(words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return geographicWords[word] != None })
}

func colour(_ string, words []string) Meaning {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return colourAffixes[word] })
	if len(words) != 1 || !colours[words[0]] {
		return Meaning{}
	}
	return Meaning{Role: Colour, NeedsPartner: len(words[0]) == 1}
}

func geometry(_ string, words []string) Meaning {
	if !geometries[words[len(words)-1]] {
		return Meaning{}
	}
	return Meaning{Role: Geometry, Rest: strings.Join(words[:len(words)-1], " ")}
}
