package json

import (
	"encoding/json"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/parquet-go/jsonlite"

	"github.com/geohost/geohost/internal/format/decode"
)

// maxBlockKeyBytes limits the total length of the key paths in a block, where each path repeats its
// parents' keys. It keeps every row well within the general parser's limits.
const maxBlockKeyBytes = decode.MaxLine / 2

// lineRow is the value on one line.
type lineRow struct {
	// kind is Object, Array, or Null for a line that is skipped.
	kind  jsonlite.Kind
	cells []jsonCell
	// kinds has the kind of each cell.
	kinds []jsonlite.Kind
}

// noteTypes records the types of the row's scalars in a survey.
func (r lineRow) noteTypes(s *survey) {
	for i, cell := range r.cells {
		switch r.kinds[i] {
		case jsonlite.True, jsonlite.False:
			s.note(cell.key, r.kinds[i] == jsonlite.True)
		case jsonlite.Number:
			s.note(cell.key, json.Number(cell.text))
		case jsonlite.String:
			s.note(cell.key, cell.text)
		}
	}
}

// lineBlock is a run of whole lines, and the rows that the general parser would make of them. Its
// parsing methods return false for text that must be left to the general parser.
type lineBlock struct {
	text               string
	named, skipInvalid bool
	// replacesBroken is true if a line that is not JSON counts as null, as under a [lineFilter].
	replacesBroken bool

	parsed sync.WaitGroup // guards the rest
	rows   []rowSpan
	cells  []jsonCell
	kinds  []jsonlite.Kind
	// taken is the number of bytes of text that gave those rows. addedBytes is the number
	// that [nonFinite] and a [lineFilter] would add to them, which the offsets in error messages must include.
	taken, addedBytes int

	// tokens is the rest of the current line, and nonFinite counts the NaNs and infinities seen in
	// that line.
	tokens    jsonlite.Tokenizer
	nonFinite int
	// path is the key path of the current value, and keyBytes is the total length of all paths so far.
	path     []byte
	keyBytes int
}

// rowSpan is a row whose cells are those of its block from from to to-1.
type rowSpan struct {
	kind     jsonlite.Kind
	from, to int
}

func (b *lineBlock) row(i int) lineRow {
	span := b.rows[i]
	return lineRow{span.kind, b.cells[span.from:span.to:span.to], b.kinds[span.from:span.to]}
}

// parse parses lines until it meets one that is not clearly a single valid row.
func (b *lineBlock) parse() {
	isUTF8 := utf8.ValidString(b.text)
	for line := range strings.Lines(b.text) {
		b.nonFinite = 0
		cells := len(b.cells)
		isRow := (isUTF8 || utf8.ValidString(line)) && b.line(line)
		if isRow {
			b.addedBytes += len(`""`) * b.nonFinite
		} else if b.replacesBroken && !isWhole([]byte(line)) {
			b.cells, b.kinds = b.cells[:cells], b.kinds[:cells]
			b.rows = append(b.rows, rowSpan{jsonlite.Null, cells, cells})
			b.addedBytes += len(nullLine) - len(line)
		} else {
			break
		}
		b.taken += len(line)
	}
	if len(b.rows) == 0 {
		b.taken = 0 // The general parser must see blank lines, as they count towards a row's length.
	}
}

func (b *lineBlock) line(line string) bool {
	b.tokens = *jsonlite.Tokenize(strings.TrimPrefix(line, string(recordSeparator)))
	b.path = b.path[:0]
	span, ok := rowSpan{from: len(b.cells)}, false
	switch b.token() {
	case "":
		return true
	case "{":
		span.kind, ok = jsonlite.Object, b.members(0)
	case "[":
		first := b.token()
		isListOfRows := first == "]" || first == "{" || first == "["
		span.kind, ok = jsonlite.Array, !isListOfRows && b.elements(first, 0)
	case "null":
		// Where broken lines are replaced, this is one, as its length may differ from that of nullLine.
		span.kind, ok = jsonlite.Null, b.skipInvalid && !b.replacesBroken
	}
	if !ok || b.token() != "" {
		return false
	}
	span.to = len(b.cells)
	b.rows = append(b.rows, span)
	return true
}

// token returns the next token, which is empty at the end of the line.
func (b *lineBlock) token() string {
	token, _ := b.tokens.Next()
	return token
}

// members adds the rest of an object to the cells.
func (b *lineBlock) members(depth int) bool {
	prefix, firstCell := len(b.path), len(b.cells)
	token := b.token()
	if token == "}" {
		return true
	}
	for ; ; token = b.token() {
		key, err := jsonlite.Unquote(token)
		if err != nil || b.token() != ":" {
			return false
		}
		key, token = strings.TrimSpace(key), b.token()
		if depth == 0 && key == "features" && token == "[" {
			if is, settled := declaresCollection(b.cells[firstCell:]); is || !settled && !b.named {
				return false
			}
		}
		b.path = append(b.path[:prefix], key...)
		if !b.value(token, depth) {
			return false
		}
		if after := b.token(); after != "," {
			return after == "}"
		}
	}
}

// elements adds the rest of an array, from token on, to the cells.
func (b *lineBlock) elements(token string, depth int) bool {
	if token == "]" {
		return true
	}
	prefix := len(b.path)
	for i := int64(0); ; i, token = i+1, b.token() {
		b.path = strconv.AppendInt(b.path[:prefix], i, 10)
		if !b.value(token, depth) {
			return false
		}
		if after := b.token(); after != "," {
			return after == "]"
		}
	}
}

// value adds the value that starts with token to the cells.
func (b *lineBlock) value(token string, depth int) bool {
	b.keyBytes += len(b.path)
	if token == "" || depth > maxDepth || b.keyBytes > maxBlockKeyBytes {
		return false
	}
	switch token {
	case "{":
		b.path = append(b.path, '.')
		return b.members(depth + 1)
	case "[":
		b.path = append(b.path, '.')
		return b.elements(b.token(), depth+1)
	case "null":
		b.add(jsonlite.Null, "")
	case "true":
		b.add(jsonlite.True, token)
	case "false":
		b.add(jsonlite.False, token)
	case "NaN", "Infinity", "-Infinity":
		b.add(jsonlite.String, token)
		b.nonFinite++
	default:
		if token[0] != '"' {
			b.add(jsonlite.Number, token)
			return isNumber(token)
		}
		text, err := jsonlite.Unquote(token)
		b.add(jsonlite.String, text)
		return err == nil
	}
	return true
}

// isNumber reports whether a token is a number as JSON writes it. Unlike jsonlite.Valid, it reads the token only once.
func isNumber(token string) bool {
	whole := strings.TrimPrefix(token, "-")
	rest, ok := cutDigits(whole)
	if !ok || whole[0] == '0' && len(whole)-len(rest) > 1 {
		return false
	}
	if rest != "" && rest[0] == '.' {
		rest, ok = cutDigits(rest[1:])
	}
	if ok && len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		if rest[1] == '+' || rest[1] == '-' {
			rest = rest[1:]
		}
		rest, ok = cutDigits(rest[1:])
	}
	return ok && rest == ""
}

// cutDigits returns text without its leading digits, and whether it had any.
func cutDigits(text string) (rest string, found bool) {
	i := 0
	for i < len(text) && text[i]-'0' < 10 {
		i++
	}
	return text[i:], i > 0
}

func (b *lineBlock) add(kind jsonlite.Kind, text string) {
	b.cells = append(b.cells, jsonCell{key: b.key(), text: text, null: kind == jsonlite.Null})
	b.kinds = append(b.kinds, kind)
}

// key returns the path as a string. To save an allocation, it reuses the previous row's key at the
// same position if that is equal.
func (b *lineBlock) key() string {
	if len(b.rows) > 0 {
		above := b.rows[len(b.rows)-1]
		if at := above.from + len(b.cells) - above.to; at < above.to && b.cells[at].key == string(b.path) {
			return b.cells[at].key
		}
	}
	return string(b.path)
}
