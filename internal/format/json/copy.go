package json

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// Members returns a function that appends a row of a table as the members of an object, without its braces.
type Members func(sdk.Table) func(buf []byte, row int) []byte

// Features returns the format that copies GeoJSON features to a collection.
func Features(members Members) decode.Format { return copying(".geojson", true, members) }

// Lines returns the format that copies rows that are objects to JSON Lines.
func Lines(members Members) decode.Format { return copying(".jsonl", false, members) }

func copying(extension string, features bool, members Members) decode.Format {
	start := func(in *decode.Input, opts decode.Options, out decode.Output) (decode.Copier, error) {
		c := &copier{features: features, members: members, out: bufio.NewWriterSize(out, decode.BlockSize), row: -1}
		c.parser = newParser(in.Reader, slices.Contains(lineExtensions, in.Extension), opts.SkipInvalid)
		c.parser.source.Reader = io.TeeReader(c.parser.source.Reader, &c.text)
		if !c.start() {
			return nil, nil
		}
		return c, nil
	}
	return decode.Format{Extensions: []string{extension}, Copy: start}
}

// copier writes the text of the values that rows come from, and so keeps their members, nesting and types.
type copier struct {
	features bool
	members  Members
	out      *bufio.Writer

	parser *parser
	// text holds what the parser has read beyond offset.
	text   bytes.Buffer
	offset int64
	// value is the text of the latest object, which gives the rows from first to row.
	value      []byte
	first, row int64
	// outerMembers holds the members of the FeatureCollection other than its features.
	outerMembers object
	outerWritten int
	written      bool
	line         []byte
}

// start reads the first rows, and reports whether they are of the sort that is copied.
func (c *copier) start() bool {
	if c.seek(0) != nil {
		return false
	}
	p := c.parser
	if c.features {
		return p.features
	}
	// A single object may be a whole table, and the rows of a collection lose their meaning outside
	// it. Neither can be copied as lines.
	return !p.features && !p.arrays && p.within != '{' && (p.listed || p.lines || p.tokens.More())
}

// seek moves on to the value that holds a row.
func (c *copier) seek(row int64) error {
	for p := c.parser; c.row < row; {
		p.source.taken, p.cells, p.pending = 0, p.cells[:0], p.pending[:0]
		wasWithin := p.within
		if err := p.step(); err != nil {
			return p.explain(err)
		}
		end := p.tokens.InputOffset()
		text := bytes.TrimLeft(c.text.Next(int(end-c.offset)), ", \t\r\n")
		c.offset = end
		switch {
		case len(p.pending) > 0:
			c.value = append(c.value[:0], text...)
			c.first, c.row = c.row+1, c.row+int64(len(p.pending))
		case p.within == '{' && wasWithin == 0:
			c.keepOuterMembers(string(text) + "]}")
		case p.within == 0 && wasWithin == '{':
			c.keepOuterMembers(`{"features":[` + string(text))
		}
	}
	return nil
}

// keepOuterMembers stores a collection's members for the output, except those that are written anew
// or depend on the features.
func (c *copier) keepOuterMembers(collection string) {
	for _, m := range parseObject([]byte(collection)) {
		if !slices.Contains([]string{"type", "features", "bbox", "numberReturned"}, m.key) && c.outerMembers.get(m.key) == nil {
			c.outerMembers = append(c.outerMembers, m)
		}
	}
}

func (c *copier) Copy(rows []int64, extra sdk.Table) error {
	appendExtra := c.members(extra)
	for i, row := range rows {
		if err := c.seek(row); err != nil {
			return decode.Truncated(err, decode.RowPlace(int(row)))
		}
		added := appendExtra(nil, i)
		if c.features {
			c.line = c.feature(int(row-c.first), added).appendTo(c.beforeFeature(c.line[:0]))
		} else {
			c.line = append(append(c.line[:0], extended(c.value, added)...), '\n')
		}
		if _, err := c.out.Write(c.line); err != nil {
			return err
		}
	}
	return nil
}

// beforeFeature appends the start of the collection, or else a separator.
func (c *copier) beforeFeature(buf []byte) []byte {
	if c.written {
		return append(buf, ",\n"...)
	}
	c.written = true
	buf = append(buf, `{"type":"FeatureCollection"`...)
	buf = append(c.appendOuterMembers(buf), `,"features":[`...)
	return append(buf, '\n')
}

// appendOuterMembers appends the collection's members that have not been written, each after a comma.
func (c *copier) appendOuterMembers(buf []byte) []byte {
	for _, m := range c.outerMembers[c.outerWritten:] {
		buf = m.appendTo(append(buf, ','))
	}
	c.outerWritten = len(c.outerMembers)
	return buf
}

// feature returns one point of the latest value as a feature, with more properties.
func (c *copier) feature(index int, added []byte) object {
	feature := parseObject(c.value)
	if string(feature.get("type")) != `"Feature"` {
		feature = object{{"type", []byte(`"Feature"`)}, {"geometry", c.value}}
	}
	if bytes.Contains(feature.get("geometry"), []byte(`"MultiPoint"`)) {
		geometry := parseObject(feature.get("geometry"))
		var points []json.RawMessage
		if json.Unmarshal(geometry.get("coordinates"), &points) == nil && index < len(points) {
			geometry.set("type", []byte(`"Point"`))
			geometry.set("coordinates", points[index])
			feature.set("geometry", geometry.appendTo(nil))
		}
	}
	if properties := feature.get("properties"); len(added) > 0 || properties == nil {
		feature.set("properties", extended(properties, added))
	}
	return feature
}

func (c *copier) End() error {
	if !c.features {
		return c.out.Flush()
	}
	// Members may follow the features.
	for c.parser.within == '{' {
		if err := c.seek(c.row + 1); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
	}
	var end []byte
	if !c.written {
		end = c.beforeFeature(nil)
	}
	end = append(c.appendOuterMembers(append(end, "\n]"...)), "}\n"...)
	if _, err := c.out.Write(end); err != nil {
		return err
	}
	return c.out.Flush()
}
