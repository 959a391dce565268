package read

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/geohost/geohost/sdk"
)

func invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

// fault is something wrong at one place in a file.
type fault struct {
	place   string
	field   int // or noField
	problem string
}

func (f *fault) Error() string { return f.place + ": " + f.problem }

// notANumber is the fault of a cell that holds text.
func notANumber(place string, field int, text string) *fault {
	if text = strings.TrimSpace(text); text == "" {
		return &fault{place, field, "the cell is empty, but a number is needed"}
	}
	if strings.ContainsAny(text, ".,") && classify(strings.ReplaceAll(text, ".", ",")) == numberCell {
		return &fault{place, field, fmt.Sprintf("%q is not a number as it stands; check --decimal and --delimiter", clip(text))}
	}
	return &fault{place, field, fmt.Sprintf("%q is not a number", clip(text))}
}

// faultAt returns a fault that concerns no one column.
func faultAt(place, problem string) *fault { return &fault{place, noField, problem} }

func linePlace(line int) string { return "line " + strconv.Itoa(line) }

// truncated names an early end of the file as such.
func truncated(err error, what string) error {
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return invalid("it is truncated: it ends in %s", what)
	}
	return err
}

// abridge lists names, leaving out the middle of a long list.
func abridge(names []string) string {
	const most = 8
	var shown []string
	for i, name := range names {
		if i < most-2 || i >= len(names)-2 {
			shown = append(shown, printable(name))
		} else if i == most-2 {
			shown = append(shown, "...")
		}
	}
	return strings.Join(shown, ", ")
}

// printable makes a name from a file short, and safe for a terminal.
func printable(name string) string {
	name = clip(name)
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		return strconv.Quote(name)
	}
	return name
}

func clip(text string) string {
	const most = 60
	if short := fmt.Sprintf("%.*s", most, text); len(short) < len(text) {
		return short + "..."
	}
	return text
}
