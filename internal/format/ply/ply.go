// Package ply reads the vertices of a PLY file.
package ply

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{"ply\n", "ply\r"}, Extensions: []string{".ply"}, Open: open}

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
}

func open(in *decode.Input, _ decode.Options) (decode.Decoder, decode.Schema, error) {
	file, err := records.Open(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	h := plyHeader{file: file}
	if err := file.Header(h.take); err != nil {
		return nil, decode.Schema{}, err
	}
	for _, element := range h.elements {
		if element.What == "vertex elements" {
			return element.Open()
		}
		if err := skip(element); err != nil {
			return nil, decode.Schema{}, err
		}
	}
	return nil, decode.Schema{}, decode.Invalid("it has no vertex element")
}

// skip reads past the records of an element that comes before the vertices.
func skip(element *records.Table) error {
	err := element.Start()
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
