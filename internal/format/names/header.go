package names

import (
	"slices"
	"strings"
)

// All returns the meaning of each name in a header, in the context of the others. A name that needs
// a partner and has none gets the zero Meaning. So does dec in a header with jan, or lat_min in one
// with lat_max.
func All(header []string) []Meaning {
	words := make([][]string, len(header))
	present := set{}
	for i, name := range header {
		words[i] = wordsOf(name[:min(len(name), maxNameBytes)])
		present[strings.Join(words[i], " ")] = true
	}
	meanings := make([]Meaning, len(header))
	for i, name := range header {
		if meaning := Of(name); meaning.Role != None {
			meanings[i] = inContext(meaning, words[i], present)
		}
	}
	adoptHemispheres(meanings)
	dropUnpartnered(meanings)
	return meanings
}

// inContext corrects the meaning of a name, given the other names in the header.
func inContext(meaning Meaning, words []string, present set) Meaning {
	// hasSibling reports whether the header also has this name with word replaced by one of others.
	hasSibling := func(word string, others ...string) bool {
		at := slices.Index(words, word)
		return at >= 0 && slices.ContainsFunc(others, func(other string) bool {
			return present[strings.Join(slices.Concat(words[:at], []string{other}, words[at+1:]), " ")]
		})
	}
	switch {
	case len(words) == 1 && slices.Contains([]string{"r", "g", "b"}, words[0]) && present["r"] && present["g"] && present["b"]:
		return Meaning{Role: Colour}
	case meaning.Role == Declination && hasSibling("dec", "jan", "nov"),
		meaning.Role == GalacticLatitude && hasSibling("b", "a", "c", "h", "w"),
		meaning.Part == Minutes && hasSibling("min", "max"),
		meaning.Role == X && (hasSibling("east", "west") || hasSibling("e", "w", "f")),
		meaning.Role == Z && hasSibling("height", "width"):
		return Meaning{}
	case hasSibling("lats", "lat m") || hasSibling("lons", "lon m") || hasSibling("longs", "long m"):
		meaning.Part = Seconds // LATS beside LATM is no plural.
	case meaning.Role == Latitude || meaning.Role == Longitude:
		// A merge of two tables leaves lat_x and lat_y, where the letters are no axes.
		if hasSibling("x", "y") || hasSibling("y", "x") {
			meaning.Rest = strings.TrimSpace(meaning.Rest + " " + words[len(words)-1])
		}
	}
	return meaning
}

// adoptHemispheres attaches a column named just NS or EW to the angle in the column before it, by
// copying that column's Rest.
func adoptHemispheres(meanings []Meaning) {
	for i := 1; i < len(meanings); i++ {
		if meanings[i].Part == Hemisphere && meanings[i].Rest == "" && meanings[i-1].Role == meanings[i].Role {
			meanings[i].Rest = meanings[i-1].Rest
		}
	}
}

// A slot is one coordinate of one of a row's positions.
type slot struct {
	role Role
	rest string
}

// dropUnpartnered clears each meaning that needs a partner and has none, or whose slot is filled by
// a less ambiguous name, as height's is by z. Minutes, seconds and hemispheres also need the column
// of their degrees.
func dropUnpartnered(meanings []Meaning) {
	filled, plain, surveyed := map[slot]bool{}, map[slot]bool{}, map[slot]bool{}
	hasLatitude := false
	for _, meaning := range meanings {
		own := slot{meaning.Role, meaning.Rest}
		if meaning.Role != None && meaning.Part <= Degrees {
			filled[own] = true
			hasLatitude = hasLatitude || meaning.Role == Latitude && !meaning.NeedsPartner
			plain[own] = plain[own] || !meaning.NeedsPartner
			surveyed[own] = surveyed[own] || meaning.Survey
		}
	}
	for i, meaning := range meanings {
		own, partner := slot{meaning.Role, meaning.Rest}, slot{meaning.Role.Partner(), meaning.Rest}
		keep := filled[partner]
		switch {
		case !meaning.NeedsPartner:
			keep = true
		case meaning.Part > Degrees:
			keep = keep && filled[own]
		case plain[own]:
			keep = false
		case own == slot{Longitude, ""} && !meaning.Doubtful:
			keep = keep || hasLatitude // long is a longitude beside gps_lat.
		case meaning.Survey && meaning.Role != Z:
			keep = surveyed[partner] // n is no northing beside x.
		}
		if !keep {
			meanings[i] = Meaning{}
		}
	}
}
