package decode

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Abridge lists names, leaving out the middle of a long list.
func Abridge(names []string) string {
	const first, last = 6, 2 // how many are shown from each end
	var shown []string
	for i, name := range names {
		if i < first || i >= len(names)-last {
			shown = append(shown, Printable(name))
		} else if i == first {
			shown = append(shown, "...")
		}
	}
	return strings.Join(shown, ", ")
}

// Printable makes a name from a file short, and safe for a terminal.
func Printable(name string) string {
	name = Clip(name)
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		return strconv.Quote(name)
	}
	return name
}

// Clip shortens text from a file for use in a message.
func Clip(text string) string {
	const most = 60 // characters
	if short := fmt.Sprintf("%.*s", most, text); len(short) < len(text) {
		return short + "..."
	}
	return text
}
