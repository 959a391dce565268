// Package pcd reads and writes the Point Cloud Library's PCD files.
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
var Format = decode.Format{Magic: []string{"# .PCD"}, Extensions: []string{".pcd"}, Open: open, Create: create, Copy: copyFile}

// compressed is the encoding in which the data is stored field by field, under LZF.
const compressed = "binary_compressed"

// commentsKey is where a header keeps its comments, but for the format's own first line.
const commentsKey = "#"

// cloud is a file whose header has been read.
type cloud struct {
	*records.Table
	// header holds the words that follow each keyword, and widths the bytes of each field.
	header map[string][]string
	widths []int
}

func open(in *decode.Input, _ decode.Options) (decode.Decoder, decode.Schema, error) {
	c, err := openCloud(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	decoder, schema, err := c.Open()
	points := withColour(c.Table, &schema)
	if isOrganised(c.header) {
		decoder = decode.ByRows(newOrganised(points), schema.Rows)
	} else if points.packed >= 0 {
		decoder = decode.ByRows(points, schema.Rows)
	}
	return decoder, schema, err
}

func openCloud(in *decode.Input) (*cloud, error) {
	file, err := records.Open(in)
	if err != nil {
		return nil, err
	}
	c := &cloud{Table: &records.Table{File: file, What: "points"}, header: map[string][]string{}}
	if err := file.Header(c.take); err != nil {
		return nil, err
	}
	if c.Properties, c.widths, err = parseProperties(c.header); err != nil {
		return nil, err
	}
	if c.Count, err = parseCount(c.header); err != nil {
		return nil, err
	}
	switch encoding := encodingOf(c.header); encoding {
	case "ascii":
		c.ASCII = true
	case "binary":
	case compressed:
		c.File, err = unpack(file, c.widths, c.Count)
	default:
		err = decode.Invalid("DATA %q is not ascii, binary or binary_compressed", decode.Clip(encoding))
	}
	return c, err
}

// take adds a line of the header, and reports whether it is the last.
func (c *cloud) take(keyword string, words []string) (last bool, err error) {
	start, isComment := strings.CutPrefix(keyword, commentsKey)
	if !isComment {
		c.header[keyword] = words
	} else if text := strings.TrimSpace(start + " " + strings.Join(words, " ")); !strings.HasPrefix(text, ".PCD") {
		c.header[commentsKey] = append(c.header[commentsKey], text)
	}
	return keyword == "data", nil
}

func encodingOf(header map[string][]string) string {
	return strings.ToLower(strings.Join(header["data"], " "))
}

// fieldLines returns the lines that describe the fields, with the usual values for any that is missing.
func fieldLines(header map[string][]string) (names, sizes, types, counts []string) {
	names = slices.Concat(header["fields"], header["columns"])
	line := func(keyword, usual string) []string {
		if header[keyword] == nil {
			return slices.Repeat([]string{usual}, len(names))
		}
		return slices.Clone(header[keyword])
	}
	return names, line("size", "4"), line("type", "F"), line("count", "1")
}

// parseProperties returns a property for each value of a point, and the bytes of each field.
func parseProperties(header map[string][]string) (properties []records.Property, widths []int, err error) {
	names, sizes, types, counts := fieldLines(header)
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
