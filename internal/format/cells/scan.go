package cells

import (
	"strings"
	"unicode"
)

// scannedAngle is an angle as it was written.
type scannedAngle struct {
	sign       rune // + or -, or 0
	hemisphere rune // N, S, E, W or O, or 0
	// numbers are degrees or hours, and then any minutes and seconds.
	numbers []string
	// degrees and hours tell which mark the first number has, if any.
	degrees, hours bool
	// capitalSeconds is set where an S was taken for a mark, as in 33D52M08S.
	capitalSeconds bool
}

// plainMarks replaces what keyboards and word processors give for a sign or a mark.
var plainMarks = strings.NewReplacer(
	"º", "°", "˚", "°", "⁰", "°", "ᵒ", "°", "∘", "°", "度", "°",
	"′", "'", "’", "'", "‘", "'", "´", "'", "`", "'", "ʹ", "'", "ʼ", "'", "＇", "'", "分", "'",
	"″", `"`, "”", `"`, "“", `"`, "ʺ", `"`, "˝", `"`, "¨", `"`, "＂", `"`, "秒", `"`,
	"−", "-", "–", "-", "—", "-", "‐", "-", "‑", "-", "－", "-",
	"ʰ", "h", "ᵐ", "m", "ˢ", "s", "：", ":",
)

// marks holds the symbols that may follow degrees, minutes and seconds. The first match wins, so
// each comes before its own prefixes.
var marks = [3][]string{
	{"°", "degrees", "degree", "deg", "d", "*"},
	{"'", "minutes", "minute", "min", "m"},
	{`"`, "''", "seconds", "second", "sec"},
}

var hourMarks = []string{"hours", "hour", "hr", "h"}

// hemispheres holds the words for each hemisphere. The first match wins, so each word comes before
// its own prefixes.
var hemispheres = []struct {
	letter rune
	words  []string
}{
	{'N', []string{"north", "norte", "nord", "n", "с.ш.", "с. ш.", "北纬", "北緯"}},
	{'S', []string{"south", "sud", "süd", "sur", "sul", "s", "ю.ш.", "ю. ш.", "南纬", "南緯"}},
	{'E', []string{"east", "este", "est", "leste", "ost", "e", "в.д.", "в. д.", "东经", "東經", "東経"}},
	{'W', []string{"west", "oeste", "ouest", "ovest", "w", "з.д.", "з. д.", "西经", "西經", "西経"}},
	{'O', []string{"o"}},
}

// scanAngle reports false unless the whole text has the form of an angle.
func scanAngle(text string) (scannedAngle, bool) {
	s := scanner{plainMarks.Replace(text)}
	var angle scannedAngle
	angle.hemisphere = s.hemisphere()
	if sign := s.take("+", "-"); sign != "" {
		angle.sign = rune(sign[0])
	}
	var mark string
	for place := range marks {
		number := s.number()
		if number == "" {
			break
		}
		mark = angle.takeMark(&s, place, mark)
		// Astronomers put the mark before the point, as in 45ˢ.6.
		if mark != "" && strings.HasPrefix(s.rest, ".") && !strings.Contains(number, ".") {
			number += s.number()
		}
		angle.numbers = append(angle.numbers, number)
		if place < len(marks)-1 {
			s.separator()
		}
	}
	if angle.hemisphere == 0 {
		angle.hemisphere = s.hemisphere()
	}
	return angle, len(angle.numbers) > 0 && strings.TrimSpace(s.rest) == ""
}

// takeMark consumes and returns any unit symbol after a number. place is 0 for degrees, 1 for
// minutes and 2 for seconds, and previous is the symbol of the number before.
func (a *scannedAngle) takeMark(s *scanner, place int, previous string) string {
	mark := s.take(marks[place]...)
	switch {
	case place == 0 && mark != "":
		a.degrees = true
	case place == 0:
		mark = s.take(hourMarks...)
		a.hours = mark != ""
	case place == 2 && mark == "":
		// An s marks seconds only after an m of the same case. Otherwise it is south.
		s.skipSpace()
		lower := strings.HasPrefix(previous, "m") && strings.HasPrefix(s.rest, "s")
		a.capitalSeconds = strings.HasPrefix(previous, "M") && strings.HasPrefix(s.rest, "S")
		if lower || a.capitalSeconds {
			mark = s.take("s")
		}
	}
	return mark
}

// scanner holds the text that is still to be read.
type scanner struct{ rest string }

func (s *scanner) skipSpace() { s.rest = strings.TrimLeftFunc(s.rest, unicode.IsSpace) }

// take reads the first of the words that comes next, in any case, and returns it as written, or "".
func (s *scanner) take(words ...string) string {
	s.skipSpace()
	for _, word := range words {
		if len(s.rest) >= len(word) && strings.EqualFold(s.rest[:len(word)], word) {
			taken := s.rest[:len(word)]
			s.rest = s.rest[len(word):]
			return taken
		}
	}
	return ""
}

func (s *scanner) hemisphere() rune {
	for _, hemisphere := range hemispheres {
		if s.take(hemisphere.words...) != "" {
			return hemisphere.letter
		}
	}
	return 0
}

// number reads a run of digits, points and commas, and returns it with points for commas.
func (s *scanner) number() string {
	s.skipSpace()
	rest := strings.TrimLeft(s.rest, "0123456789.,")
	number := s.rest[:len(s.rest)-len(rest)]
	if strings.HasSuffix(number, ",") {
		return "" // "48, 2" is a pair of angles.
	}
	s.rest = rest
	return strings.ReplaceAll(number, ",", ".")
}

// separator reads a colon or a hyphen that leads to another number.
func (s *scanner) separator() {
	ahead := *s
	if ahead.take(":", "-") == "" {
		return
	}
	after := ahead
	if ahead.number() != "" {
		*s = after
	}
}
