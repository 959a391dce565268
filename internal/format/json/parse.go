package json

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/geohost/geohost/internal/format/decode"
)

// maxDepth bounds nesting, and so recursion.
const maxDepth = 32

// jsonCell is a scalar of a row under its path, such as "a.b". Null is empty text.
type jsonCell struct{ key, text string }

// parser streams the rows of an array of rows, of rows one after another, or of GeoJSON.
type parser struct {
	tokens *json.Decoder
	source *rowLimiter
	// lines tells that the file is JSON Lines by its name.
	lines, skipInvalid bool
	// within is the bracket that the list of rows opened with, or 0 outside one.
	within json.Delim
	// arrays and geo tell what the rows have turned out to be.
	arrays, geo bool
	// listed tells that the rows came in a list.
	listed bool
	rows   int
	cells  []jsonCell
	// pending holds the further points of a MultiPoint.
	pending [][]jsonCell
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

func newParser(in *decode.Input, opts decode.Options) *parser {
	p := &parser{lines: in.Extension == ".jsonl" || in.Extension == ".ndjson", skipInvalid: opts.SkipInvalid}
	p.source = &rowLimiter{Reader: transform.NewReader(in, transform.Chain(encoding.UTF8Validator, new(nonFinite)))}
	p.tokens = json.NewDecoder(p.source)
	p.tokens.UseNumber()
	return p
}

// next returns a row that lasts until the next call, or io.EOF.
func (p *parser) next() (row []jsonCell, err error) {
	for len(p.pending) == 0 && err == nil {
		p.source.taken, p.cells = 0, p.cells[:0]
		err = p.step()
	}
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, decode.Invalid("row %d, near byte %d: it is not valid JSON: %v", p.rows, p.tokens.InputOffset(), err)
	} else if errors.Is(err, encoding.ErrInvalidUTF8) {
		return nil, decode.Invalid("it is not UTF-8, as JSON must be: name its encoding with --encoding")
	} else if err == io.ErrUnexpectedEOF {
		return nil, decode.Truncated(err, fmt.Sprint("row ", p.rows))
	} else if err != nil {
		return nil, err
	}
	row, p.pending, p.rows = p.pending[0], p.pending[1:], p.rows+1
	return row, nil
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
		if p.within = 0; collection {
			_, err = p.members("", 0, false)
		}
		return err
	case token == json.Delim('{'):
		if entered, err := p.members("", 0, p.within == 0); entered || err != nil {
			return err
		}
		return p.finishObject()
	case token != json.Delim('['):
		return decode.Invalid("row %d is neither an object nor an array", p.rows)
	}
	if p.within == 0 && (!p.tokens.More() || p.peek() == '{' || p.peek() == '[') {
		p.within, p.listed = '[', true
		return nil
	}
	p.arrays, err = true, p.elements("", 0)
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

// members reads the rest of an object. One that may be a FeatureCollection is left where its features begin.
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
			return true, nil
		}
		if err := p.value(token, prefix+key, depth); err != nil {
			return false, err
		}
	}
}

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

func (p *parser) value(token json.Token, key string, depth int) (err error) {
	if p.source.taken += len(key); depth > maxDepth || p.source.taken > 4*decode.MaxLine {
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
	}
	return err
}
