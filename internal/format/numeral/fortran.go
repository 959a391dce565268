package numeral

import (
	"bytes"
	"regexp"
	"sync"
)

// letterlessExponent matches a number such as 0.1234-100, from which Fortran drops the letter to make room for a
// third digit. The mantissa must be normalised and have four places, so that a range such as 0.5-100 stays text.
var letterlessExponent = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[+-]?(0?\.[1-9]|[1-9]\.\d)\d{3,}[+-][1-3]\d\d$`)
})

// fromFortran respells an exponent that only Fortran writes, and returns any other text as it is.
// A D counts only after a point or before a sign, so that a code such as 3D5 stays text.
func fromFortran(text []byte) []byte {
	if len(text) == 0 || text[len(text)-1]-'0' >= 10 {
		return text
	}
	if letter := bytes.IndexAny(text, "dD"); letter > 0 {
		if !bytes.ContainsAny(text[letter+1:], "+-") && bytes.IndexByte(text[:letter], '.') < 0 {
			return text
		}
		text = bytes.Clone(text)
		text[letter] = 'e'
		return text
	}
	sign := len(text) - len("-100")
	if sign > 0 && (text[sign] == '-' || text[sign] == '+') && letterlessExponent().Match(text) {
		return bytes.Join([][]byte{text[:sign], text[sign:]}, []byte("e"))
	}
	return text
}
