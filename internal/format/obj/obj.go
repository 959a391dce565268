// Package obj reads the vertices of a Wavefront OBJ file. Normals, texture coordinates and faces are no points.
package obj

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/numeral"
)

// Format describes these files to package read.
var Format = decode.Format{Extensions: []string{".obj"}, Text: true, Open: open}

// columnsByWidth names the numbers of a vertex. The weight w belongs to rational curves, and does not move the vertex.
var columnsByWidth = map[int]string{4: "x y z w", 6: "x y z red green blue", 7: "x y z red green blue alpha"}

// maxContinued bounds the bytes of a vertex that runs over several lines.
const maxContinued = 4096

// commonKeywords start the lines of nearly every mesh.
var commonKeywords = strings.Fields("v vn vt vp f l p o g s mtllib usemtl")

// Resembles reports whether the whole lines that a file starts with are those of a mesh.
func Resembles(start []byte) bool {
	text := lines.NewReader(bytes.NewReader(start))
	hasVertex := false
	for {
		line, err := text.NextFilled()
		if err != nil {
			return hasVertex
		}
		words := lines.Words(nil, line)
		if !slices.Contains(commonKeywords, string(words[0])) {
			return false
		}
		if string(words[0]) == "v" {
			if len(words) < len("vxyz") || numeral.Classify(string(words[1])) != numeral.Number {
				return false
			}
			hasVertex = true
		}
	}
}

// vertices is a [decode.RowSource].
type vertices struct {
	lines.Places
	text *lines.Reader
	// words holds the latest vertex, with its keyword.
	words [][]byte
	// readAhead is true if that vertex was read by open, and Next has yet to return it.
	readAhead bool
	joined    []byte
}

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	v := &vertices{text: lines.NewReader(in.Reader)}
	if err := v.Next(); err == io.EOF {
		return nil, decode.Schema{}, decode.Invalid("it has no vertices, which in an OBJ file are lines such as v 1 2 3")
	} else if err != nil {
		return nil, decode.Schema{}, err
	}
	v.readAhead = true
	s := decode.Schema{Named: true, Coords: []int{0, 1, 2}}
	for name := range strings.FieldsSeq(cmp.Or(columnsByWidth[len(v.words)-1], "x y z")) {
		s.Fields = append(s.Fields, decode.Field{Name: name, Numeric: true})
	}
	if opts.Everything && len(s.Fields) >= len("xyzrgb") {
		// Colours run from 0 to 1, so 1 0 0 is bright red, and not the near black that it would be in whole numbers.
		for i := len("xyz"); i < len(s.Fields); i++ {
			s.Fields[i].Type = decode.Float64
		}
	}
	return decode.ByRows(v, 0), s, nil
}

func (v *vertices) Next() error {
	if v.readAhead {
		v.readAhead = false
		return nil
	}
	for {
		line, err := v.text.NextFilled()
		if err != nil {
			return err
		}
		if line[0] != 'v' || len(line) > 1 && line[1] > ' ' {
			continue
		}
		v.Add(v.text.Line)
		if line, err = v.joinContinued(line); err != nil {
			return decode.Truncated(err, "a vertex")
		}
		line, _, _ = bytes.Cut(line, []byte("#"))
		v.words = lines.Words(v.words[:0], line)
		return nil
	}
}

// joinContinued appends the continuation lines that follow a line ending in a backslash.
func (v *vertices) joinContinued(line []byte) ([]byte, error) {
	for bytes.HasSuffix(line, []byte(`\`)) && !bytes.Contains(line, []byte("#")) {
		v.joined = append(append(v.joined[:0], line[:len(line)-1]...), ' ')
		more, err := v.text.Next()
		if err != nil {
			return nil, err
		}
		v.joined = append(v.joined, bytes.TrimSpace(more)...)
		line = v.joined
		if len(line) > maxContinued {
			return nil, v.text.Fault("the vertex is continued past the limit of %d bytes", maxContinued)
		}
	}
	return line, nil
}

// word returns a number of the vertex as it is written, or nil if there are too few.
func (v *vertices) word(field int) []byte {
	if field+1 >= len(v.words) {
		return nil
	}
	return v.words[field+1]
}

func (v *vertices) Number(field int) (float64, bool) { return numeral.Parse(v.word(field)) }

func (v *vertices) Text(field int) string { return string(v.word(field)) }
