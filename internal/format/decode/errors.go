package decode

import (
	"io"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Invalid returns an error that blames the input.
func Invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

// Fault is something wrong at one place in a file.
type Fault struct {
	Place   string
	Field   int // or NoField
	Problem setting.Message
}

func (f *Fault) Error() string { return f.Message().String() }

// Message returns the error's text with the settings that it mentions.
func (f *Fault) Message() setting.Message {
	return setting.Join(": ", setting.Plain(f.Place), f.Problem)
}

// NotANumber is the fault of a cell that holds text.
func NotANumber(place string, field int, text string) *Fault {
	text = strings.TrimSpace(text)
	if text == "" {
		return &Fault{place, field, setting.Plain("the cell is empty, but a number is needed")}
	}
	if strings.ContainsAny(text, ".,") && numeral.Classify(strings.ReplaceAll(text, ".", ",")) == numeral.Number {
		return &Fault{place, field, setting.Messagef("%q is not a number as it stands; check %s and %s", Clip(text), setting.Decimal, setting.Delimiter)}
	}
	return &Fault{place, field, setting.Messagef("%q is not a number", Clip(text))}
}

// FaultAt returns a fault that concerns no one column.
func FaultAt(place, format string, args ...any) *Fault {
	return &Fault{place, NoField, setting.Messagef(format, args...)}
}

// LinePlace names a line, counted from 1, as the place of a fault.
func LinePlace(line int) string { return "line " + strconv.Itoa(line) }

// Truncated turns an EOF into an error that says the file ends inside what. It returns any other
// error unchanged.
func Truncated(err error, what string) error {
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return Invalid("it is truncated: it ends in %s", what)
	}
	return err
}

// RowPlace names a row, counted from 0, as the place of a fault.
func RowPlace(row int) string { return "row " + strconv.Itoa(row) }
