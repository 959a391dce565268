package pcd

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// maxTextColumns keeps a line of text within the 1,022 bytes that Open3D reads, at up to 25 for a number and its blank.
const maxTextColumns = 40

func create(out decode.Output, where decode.Geometry) decode.TableWriter {
	return records.NewWriter(out, func(w *records.Writer) error {
		columns, err := w.Cloud(where, records.PCD)
		if err != nil {
			return err
		}
		if err := narrow(w, columns); err != nil {
			return err
		}
		encoding := chooseEncoding(w, columns)
		writeHeader(w, map[string][]string{"data": {encoding}}, columns)
		return w.WriteRows(columns, encoding == "ascii")
	})
}

// chooseEncoding takes text for coordinates of 64 bits, since Open3D reads binary ones as zeros.
func chooseEncoding(w *records.Writer, columns []*records.Column) string {
	const wide = "x, y and z are written in 64 bits, as 32 would lose digits; many of PCL's tools read only 32, "
	switch {
	case columns[0].Scalar == records.Float32:
		return "binary"
	case len(columns) > maxTextColumns:
		w.Note(wide + "and Open3D's open3d.io reads zeros: use open3d.t.io, or write .ply")
		return "binary"
	}
	w.Note(wide + "and the file is text so that Open3D can read it")
	return "ascii"
}

// arithmeticNoise is the error, relative to a column's largest value, that counts as no digit. A LAS coordinate is
// an integer times a scale plus an offset, so 251.182 comes as 251.18200000000002. That is a few units of 2^-53 of the
// larger of the offset and the value; this allows 128 of them, for an offset that is far from the points.
const arithmeticNoise = 0x1p-46

// narrow stores each float column in 32 bits if that loses no digit, since PCL's point types read
// only float32. The axes, which come first, are all given the same size.
func narrow(w *records.Writer, columns []*records.Column) error {
	wide, noise := make([]bool, len(columns)), make([]float64, len(columns))
	for i, axis := range columns[:3] {
		noise[i] = arithmeticNoise * max(-axis.Min, axis.Max)
	}
	err := w.Each(func(_ uint64, values []records.Value) error {
		for i, column := range columns {
			if !wide[i] && column.Scalar == records.Float64 && column.NeedsFloat64 {
				wide[i] = !printsAsFloat32(column.In(values).Float(), noise[i])
			}
		}
		return nil
	})
	if slices.Contains(wide[:3], true) {
		wide[0], wide[1], wide[2] = true, true, true
	}
	for i, column := range columns {
		if column.Kind == 'f' && !wide[i] {
			column.Scalar = records.Float32
		}
	}
	return err
}

// printsAsFloat32 reports whether x is NaN, a float32, or within noise of the shortest decimal form of one.
func printsAsFloat32(x, noise float64) bool {
	rounded := float64(float32(x))
	if rounded == x || math.IsNaN(x) {
		return true
	}
	var digits [32]byte
	printed, err := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], rounded, 'e', -1, 32)), 64)
	return err == nil && math.Abs(printed-x) <= noise
}

// writeHeader writes the header of the gathered rows, which have the fields of old and then the added ones.
func writeHeader(w *records.Writer, old map[string][]string, added []*records.Column) {
	names, sizes, types, counts := fieldLines(old)
	for _, column := range added {
		names = append(names, column.Name)
		sizes = append(sizes, strconv.Itoa(column.Size))
		types = append(types, strings.ToUpper(string(column.Kind)))
		counts = append(counts, "1")
	}
	points := []string{strconv.FormatUint(w.Count, 10)}
	width, height := points, []string{"1"}
	if count, _ := parseCount(old); isOrganised(old) {
		if w.KeepsAll(count) && old["width"] != nil {
			width, height = old["width"], old["height"]
		} else if len(old["width"]) != 1 || old["width"][0] != "1" {
			w.Note("the cloud is no longer organised as an image, as its points have changed")
		}
	}
	viewpoint := old["viewpoint"]
	if viewpoint == nil {
		viewpoint = strings.Fields("0 0 0 1 0 0 0")
	}
	line := func(keyword string, words ...string) {
		_, _ = fmt.Fprintln(w.Out(), keyword, strings.Join(words, " ")) // The writer keeps its first error for Flush.
	}
	line("#", ".PCD v0.7 - Point Cloud Data file format")
	for _, comment := range old[commentsKey] {
		line("#", comment)
	}
	line("VERSION", "0.7")
	line("FIELDS", names...)
	line("SIZE", sizes...)
	line("TYPE", types...)
	line("COUNT", counts...)
	line("WIDTH", width...)
	line("HEIGHT", height...)
	line("VIEWPOINT", viewpoint...)
	line("POINTS", points...)
	line("DATA", encodingOf(old))
}

func copyFile(in *decode.Input, _ decode.Options, out decode.Output) (decode.Copier, error) {
	source, err := openCloud(in)
	if err != nil {
		return nil, err
	}
	return records.NewWriter(out, func(w *records.Writer) error {
		added, normal := w.Added(records.PCD)
		header, widths, taken := source.without(normal.Replaces)
		w.NameAsWords(added, taken)
		writeHeader(w, header, added)
		if encodingOf(header) != compressed {
			return w.CopyRows(w.Out(), source.Table, added)
		}
		for _, column := range added {
			widths = append(widths, column.Size)
		}
		return pack(w.Out(), widths, w.Count, func(byPoint *bytes.Buffer) error { return w.CopyRows(byPoint, source.Table, added) })
	}), source.Start()
}

// without drops the fields of one value whose names unwanted selects. It returns the header that then describes the
// points, the bytes of each field, and the names that are still taken.
func (c *cloud) without(unwanted func(name string) bool) (header map[string][]string, widths []int, taken []records.Property) {
	header = maps.Clone(c.header)
	for _, keyword := range []string{"fields", "columns", "size", "type", "count"} {
		delete(header, keyword)
	}
	var dropped []string
	names, sizes, types, counts := fieldLines(c.header)
	for i, name := range names {
		if count, _ := strconv.Atoi(counts[i]); count == 1 && unwanted(name) {
			dropped = append(dropped, name)
			continue
		}
		header["fields"], header["size"] = append(header["fields"], name), append(header["size"], sizes[i])
		header["type"], header["count"] = append(header["type"], types[i]), append(header["count"], counts[i])
		widths, taken = append(widths, c.widths[i]), append(taken, records.Property{Name: name})
	}
	return header, widths, append(taken, c.Drop(func(name string) bool { return slices.Contains(dropped, name) })...)
}
