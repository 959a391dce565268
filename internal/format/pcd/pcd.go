// Package pcd reads the Point Cloud Library's PCD files.
package pcd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{"# .PCD"}, Extensions: []string{".pcd"}, Open: open}

func open(in *decode.Input, _ decode.Options) (decode.Decoder, decode.Schema, error) {
	file, err := records.Open(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	header := map[string][]string{}
	err = file.Header(func(keyword string, words []string) (bool, error) {
		header[keyword] = words
		return keyword == "data", nil
	})
	if err != nil {
		return nil, decode.Schema{}, err
	}
	properties, widths, err := parseProperties(header)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	count, err := parseCount(header)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	r := &records.Table{File: file, Properties: properties, Count: count, What: "points"}
	switch encoding := strings.ToLower(strings.Join(header["data"], " ")); encoding {
	case "ascii":
		r.ASCII = true
	case "binary":
	case "binary_compressed":
		if r.File, err = unpack(file, widths, r.Count); err != nil {
			return nil, decode.Schema{}, err
		}
	default:
		return nil, decode.Schema{}, decode.Invalid("DATA %q is not ascii, binary or binary_compressed", decode.Clip(encoding))
	}
	decoder, schema, err := r.Open()
	if isOrganised(header) {
		decoder = decode.ByRows(newOrganised(r), schema.Rows)
	}
	return decoder, schema, err
}

// parseProperties returns a property for each value of a point, and the bytes of each field.
func parseProperties(header map[string][]string) (properties []records.Property, widths []int, err error) {
	names := slices.Concat(header["fields"], header["columns"])
	column := func(keyword, usual string) []string {
		if header[keyword] == nil {
			return slices.Repeat([]string{usual}, len(names))
		}
		return header[keyword]
	}
	sizes, types, counts := column("size", "4"), column("type", "F"), column("count", "1")
	if len(names) == 0 || len(sizes) != len(names) || len(types) != len(names) || len(counts) != len(names) {
		return nil, nil, decode.Invalid("its FIELDS, SIZE, TYPE and COUNT lines do not match")
	}
	for i, name := range names {
		size, _ := strconv.Atoi(sizes[i])
		count, _ := strconv.Atoi(counts[i])
		kind := strings.ToLower(types[i])
		if !slices.Contains([]string{"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"}, fmt.Sprint(kind, size)) || len(kind) != 1 ||
			count < 1 || count > decode.MaxFields-len(properties) {
			return nil, nil, decode.Invalid("field %q has a size, type or count that PCD does not allow", decode.Clip(name))
		}
		for j := range count {
			p := records.Property{Name: name, Scalar: records.Scalar{Kind: kind[0], Size: size}}
			if count > 1 {
				p.Name = fmt.Sprint(name, "_", j)
			}
			properties = append(properties, p)
		}
		widths = append(widths, size*count)
	}
	return properties, widths, nil
}

func parseCount(header map[string][]string) (uint64, error) {
	factors := header["points"]
	if factors == nil {
		factors = slices.Concat(header["width"], header["height"])
	}
	count := uint64(1)
	for _, text := range factors {
		factor, err := strconv.ParseUint(text, 10, 32)
		if err != nil || len(factors) > 2 {
			return 0, decode.Invalid("its header claims %q points", decode.Clip(text))
		}
		count *= factor
	}
	if len(factors) == 0 {
		return 0, decode.Invalid("its header does not say how many points it holds")
	}
	return count, nil
}
