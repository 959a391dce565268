package names

import (
	"slices"
	"strings"
)

// All returns what each name of a header means beside the others. A name that needs a partner
// and has none means nothing, and so does dec beside jan, or lat_min beside lat_max.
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
			meanings[i] = beside(meaning, words[i], present)
		}
	}
	dropUnpartnered(meanings)
	return meanings
}

// beside corrects the meaning of a name, given the names that are present.
func beside(meaning Meaning, words []string, present set) Meaning {
	// hasTwin reports whether there is a name that differs from this one only by another word in place of word.
	hasTwin := func(word string, others ...string) bool {
		at := slices.Index(words, word)
		return at >= 0 && slices.ContainsFunc(others, func(other string) bool {
			return present[strings.Join(slices.Concat(words[:at], []string{other}, words[at+1:]), " ")]
		})
	}
	switch {
	case len(words) == 1 && slices.Contains([]string{"r", "g", "b"}, words[0]) && present["r"] && present["g"] && present["b"]:
		return Meaning{Role: Colour}
	case meaning.Role == Declination && hasTwin("dec", "jan", "nov"),
		meaning.Role == GalacticLatitude && hasTwin("b", "a", "c", "h", "w"),
		meaning.Part == Minutes && hasTwin("min", "max"),
		meaning.Role == X && (hasTwin("east", "west") || hasTwin("e", "w", "f")),
		meaning.Role == Z && hasTwin("height", "width"):
		return Meaning{}
	case hasTwin("lats", "lat m") || hasTwin("lons", "lon m") || hasTwin("longs", "long m"):
		meaning.Part = Seconds // LATS beside LATM is no plural.
	case meaning.Role == Latitude || meaning.Role == Longitude:
		// A merge of two tables leaves lat_x and lat_y, where the letters are no axes.
		if hasTwin("x", "y") || hasTwin("y", "x") {
			meaning.Rest = strings.TrimSpace(meaning.Rest + " " + words[len(words)-1])
		}
	}
	return meaning
}

// dropUnpartnered clears the meanings that need a partner and lack one. The partner of
// minutes, seconds or a hemisphere is the angle that they belong to.
func dropUnpartnered(meanings []Meaning) {
	type key struct {
		role Role
		rest string
	}
	present := map[key]bool{}
	for _, meaning := range meanings {
		if meaning.Part <= Degrees {
			present[key{meaning.Role, meaning.Rest}] = true
		}
	}
	for i, meaning := range meanings {
		partnered := present[key{meaning.Role.Partner(), meaning.Rest}]
		if meaning.Part > Degrees {
			partnered = partnered && present[key{meaning.Role, meaning.Rest}]
		}
		if meaning.NeedsPartner && !partnered {
			meanings[i] = Meaning{}
		}
	}
}
