package xlsx

import (
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/archive"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

var errLongText = decode.Invalid("it has a cell or row longer than the limit of %d MiB", decode.MaxLine>>20)

// part reads one XML member of a workbook, a tag at a time. Names are taken without
// their prefixes, so that the strict and the transitional schema read alike.
type part struct {
	name    string
	source  io.Reader
	decoder *xml.Decoder
	// sinceToken counts the bytes read since the last token, which the decoder holds whole.
	sinceToken int
	depth      int
}

func openPart(a *archive.Archive, name string) (*part, error) {
	member, err := a.Member(name)
	if err != nil {
		return nil, err
	}
	if err := member.DecodeText(""); err != nil {
		return nil, err
	}
	p := &part{name: name, source: member}
	p.decoder = xml.NewDecoder(p)
	// A part is in UTF-8 or UTF-16, and the latter has been converted.
	p.decoder.CharsetReader = func(_ string, converted io.Reader) (io.Reader, error) { return converted, nil }
	return p, nil
}

func (p *part) Read(buffer []byte) (int, error) {
	if p.sinceToken > decode.MaxLine {
		return 0, errLongText
	}
	n, err := p.source.Read(buffer)
	p.sinceToken += n
	return n, err
}

// token returns the next token, or io.EOF once every element is closed.
func (p *part) token() (xml.Token, error) {
	p.sinceToken = 0
	token, err := p.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	if err == nil || err == io.EOF && p.depth == 0 || errors.Is(err, sdk.ErrInvalid) {
		return token, err
	}
	return nil, decode.Invalid("its part %s is damaged or truncated: %w", decode.Printable(p.name), err)
}

// next returns the next start tag, at any depth, or io.EOF.
func (p *part) next() (tag, error) {
	for {
		token, err := p.token()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return tag(start), err
		}
	}
}

// within visits the tags inside the element that has just started, and consumes its end.
func (p *part) within(visit func(tag) error) error {
	for depth := p.depth; p.depth >= depth; {
		token, err := p.token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(tag(start))
		}
		if err != nil {
			return p.unexpected(err)
		}
	}
	return nil
}

// text returns the characters inside the element that has just started, and consumes its end.
func (p *part) text() (string, error) {
	var text []byte
	for depth := p.depth; p.depth >= depth; {
		token, err := p.token()
		if err != nil {
			return "", p.unexpected(err)
		}
		if characters, ok := token.(xml.CharData); ok {
			text = append(text, characters...)
		}
		if len(text) > decode.MaxLine {
			return "", errLongText
		}
	}
	return string(text), nil
}

func (p *part) unexpected(err error) error {
	return decode.Truncated(err, "its part "+decode.Printable(p.name))
}

// richText joins the runs of the string that has just started, without their phonetic guides.
func (p *part) richText() (string, error) {
	var joined strings.Builder
	err := p.within(func(t tag) error {
		if t.Name.Local != "t" && t.Name.Local != "rPh" {
			return nil
		}
		text, err := p.text()
		if t.Name.Local == "t" {
			joined.WriteString(text)
		}
		if joined.Len() > decode.MaxLine {
			return errLongText
		}
		return err
	})
	return unescape(joined.String()), err
}

// unescape restores the characters that XML cannot hold, which are written as _x000D_ is.
func unescape(text string) string {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(text, "_x")
		if !found || len(after) < len("000D_") {
			return out.String() + text
		}
		out.WriteString(before)
		if code, err := strconv.ParseUint(after[:4], 16, 16); err == nil && after[4] == '_' {
			out.WriteRune(rune(code))
			text = after[5:]
		} else {
			out.WriteString("_x")
			text = after
		}
	}
}

// scan visits every tag of a part.
func scan(a *archive.Archive, name string, visit func(*part, tag) error) error {
	p, err := openPart(a, name)
	for err == nil {
		var t tag
		if t, err = p.next(); err == nil {
			err = visit(p, t)
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}

type tag xml.StartElement

// attr returns the value of an attribute, or "".
func (t tag) attr(name string) string {
	for _, attr := range t.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

func (t tag) isSet(name string) bool { return t.attr(name) == "1" || t.attr(name) == "true" }
