package read

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

var plyTypes = map[string]scalar{
	"char": {kind: 'i', size: 1}, "uchar": {kind: 'u', size: 1}, "short": {kind: 'i', size: 2}, "ushort": {kind: 'u', size: 2},
	"int": {kind: 'i', size: 4}, "uint": {kind: 'u', size: 4}, "float": {kind: 'f', size: 4}, "double": {kind: 'f', size: 8},
	"int8": {kind: 'i', size: 1}, "uint8": {kind: 'u', size: 1}, "int16": {kind: 'i', size: 2}, "uint16": {kind: 'u', size: 2},
	"int32": {kind: 'i', size: 4}, "uint32": {kind: 'u', size: 4}, "float32": {kind: 'f', size: 4}, "float64": {kind: 'f', size: 8},
	"int64": {kind: 'i', size: 8}, "uint64": {kind: 'u', size: 8},
}

// plyHeader lists a file's elements, in the order in which they follow it.
type plyHeader struct {
	file     *cloud
	encoding string
	elements []*records
}

func openPLY(in *input, _ decodeOptions) (decoder, schema, error) {
	file, err := openCloud(in)
	h := plyHeader{file: file}
	if err == nil {
		err = file.header(h.take)
	}
	for i := 0; err == nil && i < len(h.elements); i++ {
		element := h.elements[i]
		if element.what == "vertex elements" {
			return element.open()
		}
		if err = element.start(); err == nil && len(element.properties) > 0 {
			for err == nil {
				err = element.next()
			}
			if err == io.EOF {
				err = nil
			}
		}
	}
	if err == nil {
		err = invalid("it has no vertex element")
	}
	return nil, schema{}, err
}

func (h *plyHeader) take(keyword string, words []string) (last bool, err error) {
	switch {
	case keyword == "format" && len(words) > 0:
		h.encoding = strings.ToLower(words[0])
		if h.encoding != "ascii" && h.encoding != "binary_little_endian" && h.encoding != "binary_big_endian" {
			return false, fmt.Errorf("%q is not a PLY format", clip(words[0]))
		}
	case keyword == "element" && len(words) == 2 && h.encoding != "":
		element := &records{cloud: h.file, ascii: h.encoding == "ascii", what: printable(strings.ToLower(words[0])) + " elements"}
		if element.count, err = strconv.ParseUint(words[1], 10, 63); err != nil {
			return false, fmt.Errorf("%q is not a count", clip(words[1]))
		}
		h.elements = append(h.elements, element)
	case keyword == "property" && len(h.elements) > 0 && (len(words) == 2 || len(words) == 4 && words[0] == "list"):
		p := property{name: words[len(words)-1]}
		if p.scalar, err = h.scalar(words[len(words)-2]); err == nil && len(words) == 4 {
			p.length, err = h.scalar(words[1])
		}
		element := h.elements[len(h.elements)-1]
		element.properties = append(element.properties, p)
	case keyword != "ply" && keyword != "comment" && keyword != "obj_info" && keyword != "end_header":
		return false, errors.New("it is not a line of a PLY header")
	}
	return keyword == "end_header", err
}

func (h *plyHeader) scalar(name string) (scalar, error) {
	s, ok := plyTypes[strings.ToLower(name)]
	if !ok {
		return s, fmt.Errorf("%q is not a PLY type", clip(name))
	}
	s.bigEndian = h.encoding == "binary_big_endian"
	return s, nil
}
