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

	"github.com/parquet-go/jsonlite"
	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
)

// maxDepth bounds nesting, and so recursion.
const maxDepth = 32

// maxRowBytes bounds a row's text together with its cells' paths, which repeat the keys above them.
const maxRowBytes = 4 * decode.MaxLine

// jsonCell is a scalar of a row under its path, such as "a.b". A null has empty text.
type jsonCell struct {
	key, text string
	null      bool
}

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
	// ahead is the parallel reader of lines. Once it stops it is set to nil, and tokens continues from
	// offset in the stream.
	ahead  *lineReader
	offset int64
	tokens *json.Decoder
	source *rowLimiter
	// lines is true if the file's extension says JSON Lines.
	lines, skipInvalid bool
	// within is '[' inside a plain array of rows, '{' inside a collection's features, and 0 outside
	// both.
	within json.Delim
	// arrays is set once a row is an array, and features once a row is a GeoJSON feature.
	arrays, features bool
	// outerMembers holds the members of the latest collection, other than its features.
	outerMembers []jsonCell
	// ended is the reference system of the collections that have been read to their end.
	ended reference
	// listed is true if the rows are the elements of an array.
	listed bool
	rows   int
	cells  []jsonCell
	// pending holds the rows of the latest value, of which a MultiPoint has several. given counts
	// those that next has returned.
	pending [][]jsonCell
	given   int
	// survey, if not nil, records the type of every scalar.
	survey *survey
}

// rowLimiter fails once more than [decode.MaxLine] bytes have been read for a single row.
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

// newParser returns a parser that reads every token itself, and so knows where each value ends.
func newParser(in io.Reader, lines, skipInvalid bool) *parser {
	if skipInvalid {
		in = withoutBrokenLines(in, lines)
	}
	p := &parser{ahead: new(lineReader), lines: lines, skipInvalid: skipInvalid}
	p.readTokens(in)
	return p
}

// newParallelParser returns a parser that uses all cores for as long as each row has a line to itself.
// It is read by [parser.next] alone.
func newParallelParser(in io.Reader, lines, skipInvalid bool) *parser {
	ahead := &lineReader{source: in, named: lines, skipInvalid: skipInvalid, current: new(lineBlock)}
	if skipInvalid {
		ahead.filter = withoutBrokenLines(in, lines)
		ahead.filter.deferred = true
		ahead.source = ahead.filter
	}
	return &parser{ahead: ahead, lines: lines, skipInvalid: skipInvalid}
}

// readTokens switches from the parallel reader of lines to the general tokenizer, for the rest of
// the stream.
func (p *parser) readTokens(rest io.Reader) {
	p.offset, p.ahead, p.cells = p.ahead.offset, nil, nil
	p.source = &rowLimiter{Reader: transform.NewReader(rest, transform.Chain(encoding.UTF8Validator, new(nonFinite)))}
	p.tokens = json.NewDecoder(p.source)
	p.tokens.UseNumber()
}

// next returns a row that lasts until the next call, or io.EOF. A row that is skipped has no cells.
func (p *parser) next() (row []jsonCell, err error) {
	for p.given == len(p.pending) && err == nil {
		p.pending, p.given = p.pending[:0], 0
		if p.ahead != nil {
			err = p.takeLine()
			continue
		}
		p.source.taken = 0
		p.cells = p.cells[:0]
		err = p.step()
	}
	if err != nil {
		return nil, p.explain(err)
	}
	p.given++
	p.rows++
	return p.pending[p.given-1], nil
}

// takeLine does the work of [parser.step] for a line that the parallel reader has parsed.
func (p *parser) takeLine() error {
	line, ok := p.ahead.next()
	if !ok {
		p.readTokens(p.ahead.rest())
		return nil
	}
	if p.survey != nil {
		line.noteTypes(p.survey)
	}
	p.cells = line.cells
	if line.kind == jsonlite.Object {
		return p.finishObject()
	}
	p.arrays = p.arrays || line.kind == jsonlite.Array
	p.pending = append(p.pending, p.cells)
	return nil
}

// explain rewords the tokenizer's errors for the user.
func (p *parser) explain(err error) error {
	_, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case isSyntax && p.lines && !p.skipInvalid:
		return decode.Invalid("row %d, near byte %d: it is not valid JSON: %v (%s drops broken lines)",
			p.rows, p.offset+p.tokens.InputOffset(), err, setting.SkipInvalid)
	case isSyntax:
		return decode.Invalid("row %d, near byte %d: it is not valid JSON: %v", p.rows, p.offset+p.tokens.InputOffset(), err)
	case errors.Is(err, encoding.ErrInvalidUTF8):
		return decode.Invalid("it is not UTF-8, as JSON must be: name its encoding with %s", setting.Encoding)
	case err == io.ErrUnexpectedEOF:
		return decode.Truncated(err, decode.RowPlace(p.rows))
	}
	return err
}

// token returns the next token inside a value, where the end of the input is an error.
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
			p.outerMembers = append(p.outerMembers, p.cells...)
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
			p.outerMembers = slices.Clone(p.cells)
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
		p.cells = append(p.cells, jsonCell{key: key, null: true})
	default:
		p.cells = append(p.cells, jsonCell{key: key, text: fmt.Sprint(token)})
		if p.survey != nil {
			p.survey.note(key, token)
		}
	}
	return err
}
