package cells

import (
	"errors"
	"strconv"
	"strings"
	"unicode"

	"github.com/twpayne/go-geom/encoding/wkt"
)

var errBadWKT = errors.New("the point is not valid WKT, such as POINT (2.35 48.86)")

// withoutPlus drops the plus signs that WKT allows before a number and the parser does not.
var withoutPlus = strings.NewReplacer("(+", "(", " +", " ")

// wellKnownText finds the type itself, so that the parser never sees a geometry that is large or deeply nested.
func wellKnownText(text string) (Position, error) {
	srid, text := cutSRID(text)
	code, body := wktType(text)
	switch {
	case code == 0:
		return Position{}, ErrNotGeometry
	case body == "":
		return Position{}, ErrEmpty
	case code != pointType && code != multiPointType, code == multiPointType && strings.Contains(body, ","):
		return Position{}, &TypeError{Type: typeNames[code]}
	}
	geometry, err := wkt.Unmarshal(withoutPlus.Replace(text))
	if err != nil {
		return Position{}, errBadWKT
	}
	coords := geometry.FlatCoords()
	if len(coords) == 0 {
		return Position{}, ErrEmpty
	}
	p := Position{X: coords[0], Y: coords[1], SRID: srid}
	if z := geometry.Layout().ZIndex(); z >= 0 {
		p.Z, p.HasZ = coords[z], true
	}
	return checked(p)
}

// cutSRID takes off the "SRID=4326;" with which EWKT starts.
func cutSRID(text string) (srid int, rest string) {
	prefix, rest, found := strings.Cut(text, ";")
	key, value, _ := strings.Cut(prefix, "=")
	if !found || !strings.EqualFold(strings.TrimSpace(key), "SRID") {
		return 0, text
	}
	srid, err := strconv.Atoi(strings.TrimSpace(value))
	if err != nil {
		return 0, text
	}
	return max(0, srid), strings.TrimSpace(rest)
}

// wktType returns a geometry's code, and its text from the first bracket on, which is "" for EMPTY.
// The code is 0 for other text, such as "Point Reyes" or "Triangle (Virginia)".
func wktType(text string) (code int, body string) {
	head := text
	if i := strings.IndexByte(text, '('); i >= 0 {
		head, body = text[:i], text[i:]
	}
	name, empty := strings.CutSuffix(strings.ToUpper(strings.Join(strings.Fields(head), "")), "EMPTY")
	for _, dimensions := range []string{"", "Z", "M", "ZM"} {
		bare, found := strings.CutSuffix(name, dimensions)
		if found && code == 0 {
			code = typeCode(bare)
		}
	}
	if empty == (body != "") || !empty && !startsAsWKTBody(body) {
		return 0, ""
	}
	return code, body
}

// startsAsWKTBody reports whether the brackets open on a number or on a keyword.
func startsAsWKTBody(body string) bool {
	body = strings.TrimLeft(body, "( \t\r\n")
	if body == "" || strings.ContainsRune("+-.0123456789", rune(body[0])) {
		return true
	}
	end := strings.IndexFunc(body, func(r rune) bool { return !unicode.IsLetter(r) })
	if end < 0 {
		return false
	}
	word := strings.ToUpper(body[:end])
	return word == "EMPTY" || word == "NAN" || word == "INF" || typeCode(strings.TrimRight(word, "ZM")) != 0
}
