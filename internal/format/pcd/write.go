package pcd

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

func create(out decode.Output, where decode.Geometry) decode.TableWriter {
	return records.NewWriter(out, func(w *records.Writer) error {
		columns := w.Cloud(where)
		if err := narrow(w, columns); err != nil {
			return err
		}
		writeHeader(w, map[string][]string{"data": {"binary"}}, columns)
		return w.WriteRows(columns)
	})
}

// narrow gives 32 bits to each column of floats that loses no digit by it, since PCL's
// point types read no others. The axes, which come first, are all given the same size.
func narrow(w *records.Writer, columns []*records.Column) error {
	wide := make([]bool, len(columns))
	err := w.Each(func(_ uint64, values []records.Value) error {
		for i, column := range columns {
			wide[i] = wide[i] || column.Kind == 'f' && column.NeedsFloat64 && !printsAsFloat32(column.In(values).Float())
		}
		return nil
	})
	if slices.Contains(wide[:3], true) {
		wide[0], wide[1], wide[2] = true, true, true
		w.Note("x, y and z are written in 64 bits, as 32 would lose digits; many of PCL's tools read only 32")
	}
	for i, column := range columns {
		switch {
		case column.Kind == 'f' && !wide[i]:
			column.Scalar = records.Float32
		case (column.Name == "rgb" || column.Name == "rgba") && column.WholeWithin(0, math.MaxUint32):
			column.Scalar = records.Scalar{Kind: 'u', Size: 4} // PCL's packed colour
		}
	}
	return err
}

// printsAsFloat32 reports whether x is NaN, a float32, or the shortest decimal form of one.
func printsAsFloat32(x float64) bool {
	rounded := float64(float32(x))
	if rounded == x || math.IsNaN(x) {
		return true
	}
	var digits [32]byte
	printed, err := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], rounded, 'e', -1, 32)), 64)
	return err == nil && printed == x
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
		_, _ = fmt.Fprintln(w.Out(), keyword, strings.Join(words, " ")) // A failure lasts, and flushing reports it.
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
		added := w.Attributes(decode.Geometry{})
		taken := slices.Clone(source.Properties)
		fields, _, _, _ := fieldLines(source.header)
		for _, name := range fields {
			taken = append(taken, records.Property{Name: name})
		}
		w.NameAsWords(added, taken)
		writeHeader(w, source.header, added)
		if encodingOf(source.header) != compressed {
			return w.CopyRows(w.Out(), source.Table, added)
		}
		widths := slices.Clone(source.widths)
		for _, column := range added {
			widths = append(widths, column.Size)
		}
		return pack(w.Out(), widths, w.Count, func(byPoint *bytes.Buffer) error { return w.CopyRows(byPoint, source.Table, added) })
	}), source.Start()
}
