package json

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/geohost/geohost/internal/format/decode"
)

// maxDepth bounds nesting, and so recursion.
const maxDepth = 32

// maxRowBytes bounds a row's text together with its cells' paths, which repeat the keys above them.
const maxRowBytes = 4 * decode.MaxLine

// jsonCell is a scalar of a row under its path, such as "a.b". Null is empty text.
type jsonCell struct{ key, text string }

// cellAt returns the text under a key, which is empty if there is none.
func cellAt(cells []jsonCell, key string) string {
	for _, cell := range cells {
		if cell.key == key {
			return cell.text
		}
	}
	return ""
}

// parser streams the rows of an array of rows, of rows one after another, or of GeoJSON.
type parser struct {
	tokens *json.Decoder
	source *rowLimiter
	// lines tells that the file is JSON Lines by its name.
	lines, skipInvalid bool
	// within is the bracket that the list of rows opened with, or 0 outside one.
	within json.Delim
	// arrays and features tell what the rows have turned out to be.
	arrays, features bool
	// around holds the members of the latest collection, other than its features.
	around []jsonCell
	// ended is the reference system of the collections that are over.
	ended reference
	// listed tells that the rows came in a list.
	listed bool
	rows   int
	cells  []jsonCell
	// pending holds the further points of a MultiPoint.
	pending [][]jsonCell
	// survey, unless nil, is told of every scalar.
	survey *survey
}

// rowLimiter fails once a single row has taken more than a line may.
type rowLimiter struct {
	io.Reader
	taken int
}

func (m *rowLimiter) Read(p []byte) (int, error) {
	if m.taken > decode.MaxLine {
		return 0, decode.Invalid("one row is longer than the limit of %d MiB", decode.MaxLine>>20)
	}
	n, err := m.Reader.Read(p[:min(len(p), decode.BlockSize)])
	m.taken += n
	return n, err
}

func newParser(in io.Reader, lines, skipInvalid bool) *parser {
	p := &parser{lines: lines, skipInvalid: skipInvalid}
	if skipInvalid {
		in = withoutBrokenLines(in, lines)
	}
	p.source = &rowLimiter{Reader: transform.NewReader(in, transform.Chain(encoding.UTF8Validator, new(nonFinite)))}
	p.tokens = json.NewDecoder(p.source)
	p.tokens.UseNumber()
	return p
}

// next returns a row that lasts until the next call, or io.EOF. A row that is skipped has no cells.
func (p *parser) next() (row []jsonCell, err error) {
	for len(p.pending) == 0 && err == nil {
		p.source.taken = 0
		p.cells = p.cells[:0]
		err = p.step()
	}
	if err != nil {
		return nil, p.explain(err)
	}
	row, p.pending = p.pending[0], p.pending[1:]
	p.rows++
	return row, nil
}

// explain rewords the tokenizer's errors for the user.
func (p *parser) explain(err error) error {
	_, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case isSyntax && p.lines && !p.skipInvalid:
		return decode.Invalid("row %d, near byte %d: it is not valid JSON: %v (--skip-invalid drops broken lines)", p.rows, p.tokens.InputOffset(), err)
	case isSyntax:
		return decode.Invalid("row %d, near byte %d: it is not valid JSON: %v", p.rows, p.tokens.InputOffset(), err)
	case errors.Is(err, encoding.ErrInvalidUTF8):
		return decode.Invalid("it is not UTF-8, as JSON must be: name its encoding with --encoding")
	case err == io.ErrUnexpectedEOF:
		return decode.Truncated(err, decode.RowPlace(p.rows))
	}
	return err
}

// token returns the next token of a value that is not over.
func (p *parser) token() (json.Token, error) {
	token, err := p.tokens.Token()
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// step reads a row, or enters or leaves a list of rows.
func (p *parser) step() error {
	token, err := p.tokens.Token()
	switch {
	case err == io.EOF && p.within != 0:
		return io.ErrUnexpectedEOF
	case err != nil:
		return err
	case token == json.Delim(']'):
		collection := p.within == '{'
		p.within = 0
		if collection {
			_, err = p.members("", 0, false)
			p.around = append(p.around, p.cells...)
			err = cmp.Or(err, p.checkCollection())
		}
		return err
	case token == json.Delim('{'):
		if entered, err := p.members("", 0, p.within == 0); entered || err != nil {
			return err
		}
		return p.finishObject()
	case token != json.Delim('[') && p.skipInvalid:
		p.pending = append(p.pending, nil)
		return nil
	case token != json.Delim('['):
		return decode.Invalid("row %d is neither an object nor an array", p.rows)
	}
	if p.within == 0 && (!p.tokens.More() || p.peek() == '{' || p.peek() == '[') {
		p.within, p.listed = '[', true
		return nil
	}
	p.arrays = true
	err = p.elements("", 0)
	p.pending = append(p.pending, p.cells)
	return err
}

// peek returns the first byte of the next value, which More has buffered.
func (p *parser) peek() byte {
	var first [1]byte
	for buffered := p.tokens.Buffered(); ; {
		if n, _ := buffered.Read(first[:]); n == 0 || first[0] > ' ' {
			return first[0]
		}
	}
}

// members adds the rest of an object to the cells, under prefix. If mayBeCollection is set and the
// object is a FeatureCollection, it stops where the features begin, and reports entered.
func (p *parser) members(prefix string, depth int, mayBeCollection bool) (entered bool, err error) {
	for {
		token, err := p.token()
		if err != nil || token == json.Delim('}') {
			return false, err
		}
		key := strings.TrimSpace(fmt.Sprint(token))
		if token, err = p.token(); err != nil {
			return false, err
		}
		if mayBeCollection && key == "features" && token == json.Delim('[') && p.mayBeCollection() {
			p.within, p.listed = '{', true
			p.around = slices.Clone(p.cells)
			return true, nil
		}
		if err := p.value(token, prefix+key, depth); err != nil {
			return false, err
		}
	}
}

// elements adds the rest of an array to the cells, with their indexes for keys.
func (p *parser) elements(prefix string, depth int) error {
	for i := 0; ; i++ {
		token, err := p.token()
		if err != nil || token == json.Delim(']') {
			return err
		}
		if err := p.value(token, prefix+strconv.Itoa(i), depth); err != nil {
			return err
		}
	}
}

// value adds the value that starts with token to the cells.
func (p *parser) value(token json.Token, key string, depth int) (err error) {
	p.source.taken += len(key)
	if depth > maxDepth || p.source.taken > maxRowBytes {
		return decode.Invalid("row %d is nested too deeply, or too large", p.rows)
	}
	switch token {
	case json.Delim('{'):
		_, err = p.members(key+".", depth+1, false)
	case json.Delim('['):
		err = p.elements(key+".", depth+1)
	case nil:
		p.cells = append(p.cells, jsonCell{key, ""})
	default:
		p.cells = append(p.cells, jsonCell{key, fmt.Sprint(token)})
		if p.survey != nil {
			p.survey.note(key, token)
		}
	}
	return err
}
