package names

import (
	"slices"
	"strings"
)

// geographic reads the name of a latitude or a longitude, on the Earth or in the Galaxy.
func geographic(name string, words []string) Meaning {
	if role := hemispheres[strings.Join(words, "")]; role != None {
		return Meaning{Role: role, Part: Hemisphere, NeedsPartner: true}
	}
	at := stemOf(words, geographicWords)
	if at < 0 {
		return Meaning{}
	}
	stem, before, after := words[at], words[:at], words[at+1:]
	if isDerived(before, after) || strings.HasPrefix(name, "e_") {
		return Meaning{}
	}
	meaning := Meaning{Role: geographicWords[stem]}
	if galactic.hasAny(words) {
		meaning.Role = map[Role]Role{Latitude: GalacticLatitude, Longitude: GalacticLongitude}[meaning.Role]
	}
	after = meaning.takePart(after)
	before, after = withoutNoise(before, geographicNoise), withoutNoise(after, geographicNoise)
	if commonWords[stem] && !allQualify(after) {
		return Meaning{}
	}
	meaning.Rest = strings.Join(slices.Concat(before, after), " ")
	meaning.Doubtful = alsoSizes[stem] && !geographicMarks.hasAny(words) && meaning.Unit == ""
	meaning.NeedsPartner = commonWords[stem] || !allQualify(after) || meaning.Part > Degrees
	return meaning
}

// stemOf returns the position of the word that gives a name its role, or -1.
// A name such as lat_lon, for both of a pair, has none.
func stemOf(words []string, stems map[string]Role) int {
	var found []int
	for i, word := range words {
		if stems[word] != None {
			found = append(found, i)
		}
	}
	if len(found) == 0 {
		return -1
	}
	first, last := found[0], found[len(found)-1]
	adjacent := last == first+1 || last == first+2 && words[first+1] == "and"
	if adjacent && stems[words[first]] == stems[words[last]].Partner() {
		return -1
	}
	return last
}

// celestial reads the name of a right ascension or a declination, or of galactic l or b.
// Their stems are short and have other meanings, so all the words beside them must be known.
func celestial(name string, words []string) Meaning {
	if at := slices.Index(words, "1950"); at > 1 && words[at-1] == "b" {
		words = slices.Delete(slices.Clone(words), at-1, at) // This B is Bessel's, and no latitude.
	}
	at := stemOf(words, celestialWords)
	if at < 0 {
		return Meaning{}
	}
	stem, before, after := words[at], words[:at], words[at+1:]
	if isDerived(before, after) {
		return Meaning{}
	}
	meaning := Meaning{Role: celestialWords[stem]}
	hasFrame := celestialFrames.hasAny(words)
	after = meaning.takePart(after)
	if strings.HasSuffix(name, "-") && meaning.Role == Declination {
		meaning.Part = Hemisphere // VizieR calls the sign DE-.
	}
	rest := slices.Concat(withoutNoise(before, celestialNoise), withoutNoise(after, celestialNoise))
	meaning.Rest = strings.Join(rest, " ")
	switch {
	case len(stem) == 1 && (len(rest) > 0 || meaning.Part > Degrees || meaning.Unit == "h"):
		return Meaning{}
	case greekLetters[stem] && !hasFrame:
		return Meaning{}
	case slices.ContainsFunc(rest, func(word string) bool { return !skyQualifiers[word] && !qualifiers[word] && !isIndex(word) }):
		return Meaning{}
	}
	meaning.NeedsPartner = len(stem) <= 3 && !celestialSystems.hasAny(words) || meaning.Part > Degrees
	return meaning
}

// nestedCelestial reads a name such as skycoord.ra, whose last step is an angle on the sky of something unknown.
func nestedCelestial(name string, _ []string) Meaning {
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return Meaning{}
	}
	parent, step := wordsOf(name[:dot]), name[dot+1:]
	meaning := celestial(step, wordsOf(step))
	if meaning.Role == None || derived.hasAny(parent) || quantities.hasAny(parent) {
		return Meaning{}
	}
	meaning.Rest = strings.TrimSpace(strings.Join(parent, " ") + " " + meaning.Rest)
	meaning.NeedsPartner = true
	return meaning
}

// takePart sets Unit and Part from the words after a stem, and returns the words that give neither.
func (m *Meaning) takePart(words []string) []string {
	var others []string
	var parts []Part
	for _, word := range words {
		unit, part := angleUnits[word], partWords[word]
		if unit == "h" && m.Role != RightAscension {
			unit, part = "", Hemisphere
		}
		if unit == "" && part == Whole {
			others = append(others, word)
			continue
		}
		if unit != "" {
			m.Unit = unit
		}
		if part != Whole && !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	switch {
	case len(parts) == 1:
		m.Part = parts[0]
	case len(parts) > 1:
		m.Unit = "" // A name such as "RA (h:m:s)" describes one cell.
	}
	return others
}

// isDerived reports whether the words around a stem make it an error, a rate or the like, and so no position.
func isDerived(before, after []string) bool {
	nearest := before[max(0, len(before)-1):] // speed_camera_lat is a latitude.
	return derived.hasAny(nearest) || derived.hasAny(after) || derivedSuffixes.hasAny(after)
}

// withoutNoise drops the words that do not tell one position from another, with the number of a datum or an epoch.
func withoutNoise(words []string, noise set) []string {
	var kept []string
	for i, word := range words {
		numbersNoise := i > 0 && numbered[words[i-1]] && isNumber(word)
		if !noise[word] && !numbered[word] && !numbersNoise {
			kept = append(kept, word)
		}
	}
	return kept
}

func allQualify(words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !qualifiers[word] && !isNumber(word) })
}

// isIndex reports whether a word is a single digit, such as the 1 of ra1, and not a year, as in
// dec_2019.
func isIndex(word string) bool { return len(word) == 1 && isNumber(word) }
