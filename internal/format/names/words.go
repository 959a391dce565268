package names

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// wordsOf returns a name's words and numbers, in lower case and without accents.
func wordsOf(name string) []string {
	fillVocabulary()
	var words []string
	for _, run := range runsOf(name) {
		if last := len(words) - 1; last >= 0 && phrases[words[last]+strings.ToLower(run)] {
			words[last] += strings.ToLower(run)
			continue
		}
		words = append(words, splitRun(run)...)
	}
	return words
}

var symbols = strings.NewReplacer("°", " deg ", "º", " deg ", "µ", "u", "ı", "i", "ł", "l", "Ł", "L", "đ", "d", "Đ", "D")

// unaccented drops accents, and gives full-width and styled letters their plain forms.
func unaccented(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(symbols.Replace(text)))
}

// runsOf cuts a name at punctuation, around numbers, and where a capital follows a small letter.
func runsOf(name string) []string {
	var spaced strings.Builder
	last := ' '
	for _, r := range unaccented(name) {
		if !unicode.In(r, unicode.L, unicode.M, unicode.Nd) {
			r = ' '
		}
		startsWord := unicode.IsLower(last) && unicode.IsUpper(r)
		if startsWord || unicode.IsDigit(last) != unicode.IsDigit(r) || isUnspaced(last) != isUnspaced(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		last = r
	}
	return strings.Fields(spaced.String())
}

// isUnspaced reports whether a letter is of a script that runs its words together.
func isUnspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai)
}

// splitRun takes apart words that are run together, as in INTPTLAT. It splits only
// into words that it knows, so that salon and latency stay whole.
func splitRun(run string) []string {
	word := strings.ToLower(run)
	// Only the mixed case shows that RAm and DEm are minutes of an angle, and not the words ram and
	// DEM.
	if parts, ok := shortForms[word]; ok && run != word && run != strings.ToUpper(run) && unicode.IsUpper(rune(run[1])) {
		return strings.Fields(parts)
	}
	if isKnown(word) {
		return []string{word}
	}
	for _, compound := range compounds {
		if words := compound.split(word); words != nil {
			return words
		}
	}
	// The last capital of an acronym may start the next word, as in NOAALat.
	letters := []rune(run)
	if i := slices.IndexFunc(letters, unicode.IsLower); i > 2 {
		return append(splitRun(string(letters[:i-1])), splitRun(string(letters[i-1:]))...)
	}
	return []string{word}
}

func isKnown(word string) bool {
	return geographicWords[word] != None || celestialWords[word] != None || axisWords[word] != None || unsplit[word] || derived[word]
}

// A compound is a family of words that are written as a prefix, a stem and a suffix, with nothing between.
type compound struct {
	stems              []string
	prefixes, suffixes set // A nil set allows anything.
}

// split returns the parts of a word of the family, or else nil.
func (c compound) split(word string) []string {
	for _, stem := range c.stems {
		before, after, found := strings.Cut(word, stem)
		if found && c.prefixes.allows(before) && c.suffixes.allows(after) {
			return strings.Fields(before + " " + stem + " " + after)
		}
	}
	return nil
}

func isNumber(word string) bool { return strings.Trim(word, "0123456789") == "" }

// A set holds words in the form that [wordsOf] gives them.
type set map[string]bool

func (s set) allows(affix string) bool { return affix == "" || s == nil || s[affix] }

func (s set) hasAny(words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return s[word] })
}

func listOf(words string) []string { return strings.Fields(strings.ToLower(unaccented(words))) }

// The sets and tables of the vocabulary stay empty until [wordsOf], with which every reading of a
// name begins, first runs. Filling them as the program starts would delay every command.
var (
	fillers        []func()
	fillVocabulary = sync.OnceFunc(func() {
		for _, fill := range fillers {
			fill()
		}
	})
)

// setOf declares a set of the vocabulary.
func setOf(lists ...string) set {
	s := set{}
	fillers = append(fillers, func() {
		for _, word := range listOf(strings.Join(lists, " ")) {
			s[word] = true
		}
	})
	return s
}

// tableOf declares a table of the vocabulary, which maps each word to the key under which it is listed.
func tableOf[T comparable](lists map[T]string) map[string]T {
	table := map[string]T{}
	fillers = append(fillers, func() {
		for key, words := range lists {
			for _, word := range listOf(words) {
				table[word] = key
			}
		}
	})
	return table
}
