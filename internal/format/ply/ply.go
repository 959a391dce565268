// Package ply reads and writes the vertices of a PLY file.
package ply

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{"ply\n", "ply\r"}, Extensions: []string{".ply"}, Open: open, Create: create, Copy: copyFile}

var scalarTypes = map[string]records.Scalar{
	"char": {Kind: 'i', Size: 1}, "uchar": {Kind: 'u', Size: 1}, "short": {Kind: 'i', Size: 2}, "ushort": {Kind: 'u', Size: 2},
	"int": {Kind: 'i', Size: 4}, "uint": {Kind: 'u', Size: 4}, "float": {Kind: 'f', Size: 4}, "double": {Kind: 'f', Size: 8},
	"int8": {Kind: 'i', Size: 1}, "uint8": {Kind: 'u', Size: 1}, "int16": {Kind: 'i', Size: 2}, "uint16": {Kind: 'u', Size: 2},
	"int32": {Kind: 'i', Size: 4}, "uint32": {Kind: 'u', Size: 4}, "float32": {Kind: 'f', Size: 4}, "float64": {Kind: 'f', Size: 8},
	"int64": {Kind: 'i', Size: 8}, "uint64": {Kind: 'u', Size: 8},
}

// plyHeader lists a file's elements, in the order in which they follow it.
type plyHeader struct {
	file     *records.File
	encoding string
	elements []*records.Table
	vertices *records.Table
	lines    []headerLine
}

// headerLine is a line of the header, and the element that it declares or gives a property, if any.
type headerLine struct {
	keyword string
	words   []string
	element *records.Table
}

func readHeader(in *decode.Input) (*plyHeader, error) {
	file, err := records.Open(in)
	if err != nil {
		return nil, err
	}
	h := &plyHeader{file: file}
	if err := file.Header(h.take); err != nil {
		return nil, err
	}
	for _, element := range h.elements {
		if element.What == "vertex elements" {
			h.vertices = element
			return h, nil
		}
	}
	return nil, decode.Invalid("it has no vertex element")
}

func open(in *decode.Input, _ decode.Options) (decode.Decoder, decode.Schema, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	for _, element := range h.elements[:slices.Index(h.elements, h.vertices)] {
		if err = element.Start(); err == nil {
			err = skipRest(element)
		}
		if err != nil {
			return nil, decode.Schema{}, err
		}
	}
	decoder, schema, err := h.vertices.Open()
	for _, element := range h.elements {
		if element.Count > 0 && element != h.vertices {
			schema.Unconvertible = "the " + element.What
			schema.LeftOut = append(schema.LeftOut, schema.Unconvertible)
		}
	}
	if h.vertices.HasLists() {
		schema.Unconvertible = "the vertices' lists"
		schema.LeftOut = append(schema.LeftOut, schema.Unconvertible)
	}
	return decoder, schema, err
}

// skipRest reads past the records that are left of an element.
func skipRest(element *records.Table) (err error) {
	for err == nil && len(element.Properties) > 0 {
		err = element.Next()
	}
	if err == io.EOF {
		return nil
	}
	return err
}

// take adds a line of the header, and reports whether it is the last.
func (h *plyHeader) take(keyword string, words []string) (last bool, err error) {
	switch {
	case keyword == "format" && len(words) > 0:
		h.encoding = strings.ToLower(words[0])
		if h.encoding != "ascii" && h.encoding != "binary_little_endian" && h.encoding != "binary_big_endian" {
			return false, fmt.Errorf("%q is not a PLY format", decode.Clip(words[0]))
		}
	case keyword == "element" && len(words) == 2 && h.encoding != "":
		element := &records.Table{File: h.file, ASCII: h.encoding == "ascii", What: decode.Printable(strings.ToLower(words[0])) + " elements"}
		if element.Count, err = strconv.ParseUint(words[1], 10, 63); err != nil {
			return false, fmt.Errorf("%q is not a count", decode.Clip(words[1]))
		}
		h.elements = append(h.elements, element)
	case keyword == "property" && len(h.elements) > 0 && (len(words) == 2 || len(words) == 4 && words[0] == "list"):
		p := records.Property{Name: words[len(words)-1]}
		p.Scalar, err = h.scalar(words[len(words)-2])
		if err == nil && len(words) == 4 {
			p.Length, err = h.scalar(words[1])
		}
		element := h.elements[len(h.elements)-1]
		element.Properties = append(element.Properties, p)
	case keyword != "ply" && keyword != "comment" && keyword != "obj_info" && keyword != "end_header":
		return false, errors.New("it is not a line of a PLY header")
	}
	line := headerLine{keyword: keyword, words: words}
	if keyword == "element" || keyword == "property" {
		line.element = h.elements[len(h.elements)-1]
	}
	h.lines = append(h.lines, line)
	return keyword == "end_header", err
}

func (h *plyHeader) scalar(name string) (records.Scalar, error) {
	s, ok := scalarTypes[strings.ToLower(name)]
	if !ok {
		return s, fmt.Errorf("%q is not a PLY type", decode.Clip(name))
	}
	s.BigEndian = h.encoding == "binary_big_endian"
	return s, nil
}
