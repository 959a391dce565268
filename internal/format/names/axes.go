package names

import (
	"slices"
	"strings"
)

// cartesian reads the name of an x, a y or a z. Velocities, forces and much else have components
// too, so every other word in the name must be one that is used for positions.
func cartesian(name string, words []string) Meaning {
	// A remark in brackets, as in "x (from the wall)", matters only for its unit.
	var remark []string
	if i := strings.IndexAny(name, "(["); i > 0 {
		words, remark = wordsOf(name[:i]), wordsOf(name[i:])
	}
	if derived.hasAny(remark) {
		return Meaning{}
	}
	var meaning Meaning
	var stem string
	var rest []string
	for _, word := range withoutNoise(withoutZoneLetter(words), axisNoise) {
		switch role := axisWords[word]; {
		case role != None && (meaning.Role == None || meaning.Role == role && len(word+stem) > 2):
			meaning.Role, stem = role, word
			meaning.Survey = meaning.Survey || !slices.Contains([]string{"x", "y", "z"}, word)
		case lengthUnits[word] != "" && stem != "":
			meaning.Unit = lengthUnits[word]
		case axisQualifiers[word]:
			rest = append(rest, word)
		default:
			return Meaning{}
		}
	}
	if meaning.Role == None {
		return Meaning{}
	}
	for _, word := range remark {
		if unit := lengthUnits[word]; unit != "" {
			meaning.Unit = unit
		}
	}
	meaning.Rest = strings.Join(rest, " ")
	meaning.NeedsPartner = meaning.Survey && (meaning.Role == Z && stem != "z" || commonWords[stem])
	meaning.Doubtful = (stem == "e" || stem == "n") && len(words) == 1
	return meaning
}

// withoutZoneLetter drops the N of X_UTM33N, but not that of UTM33_N, which is the axis.
func withoutZoneLetter(words []string) []string {
	at := slices.Index(words, "utm") + 2
	if at < 2 || at >= len(words) || !isNumber(words[at-1]) || words[at] != "n" && words[at] != "s" {
		return words
	}
	others := slices.Delete(slices.Clone(words), at, at+1)
	if slices.ContainsFunc(others, func(word string) bool { return axisWords[word] != None }) {
		return others
	}
	return words
}

// nestedAxis reads a dotted name such as ball.x, which ends in an axis but whose parent may not be
// a position.
func nestedAxis(name string, _ []string) Meaning {
	name, _, _ = strings.Cut(strings.ReplaceAll(name, "[", "("), "(")
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return Meaning{}
	}
	role := map[string]Role{"x": X, "y": Y, "z": Z}[strings.ToLower(strings.TrimSpace(name[dot+1:]))]
	parent := wordsOf(name[:dot])
	if role == None {
		return Meaning{}
	}
	meaning := Meaning{Role: role, Rest: strings.Join(withoutNoise(parent, axisNoise), " ")}
	if len(parent) > 0 && (axisNoise[parent[len(parent)-1]] || axisQualifiers[parent[len(parent)-1]]) {
		return meaning
	}
	if derived.hasAny(parent) || quantities.hasAny(parent) {
		return Meaning{}
	}
	meaning.NeedsPartner, meaning.Doubtful = true, true
	return meaning
}
