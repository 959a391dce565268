package ply

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// typeNames holds the types in which columns are written.
var typeNames = map[records.Scalar]string{records.Uint8: "uchar", records.Int32: "int", records.Float32: "float", records.Float64: "double"}

func create(out decode.Output, where decode.Geometry) decode.TableWriter {
	return records.NewWriter(out, func(w *records.Writer) error {
		columns, err := w.Cloud(where, records.PLY)
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(columns[:3], func(axis *records.Column) bool { return axis.NeedsFloat64 }) {
			for _, axis := range columns[:3] {
				axis.Scalar = records.Float32
			}
		}
		printLine(w.Out(), "ply\nformat binary_little_endian 1.0\nelement vertex %d", w.Count)
		declare(w.Out(), columns, false)
		printLine(w.Out(), "end_header")
		return w.WriteRows(columns, false)
	})
}

// declare settles the type of each column, and writes its line of the header.
func declare(out *bufio.Writer, columns []*records.Column, bigEndian bool) {
	for _, column := range columns {
		if column.Scalar == records.Int64 { // Standard PLY has no such type.
			column.Scalar = records.Float64
		}
		printLine(out, "property %s %s", typeNames[column.Scalar], column.Name)
		column.BigEndian = bigEndian
	}
}

func printLine(out *bufio.Writer, format string, args ...any) {
	_, _ = fmt.Fprintf(out, format+"\n", args...) // The writer keeps its first error for Flush.
}

func copyFile(in *decode.Input, _ decode.Options, out decode.Output) (decode.Copier, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	return records.NewWriter(out, func(w *records.Writer) error {
		c := copier{plyHeader: h, w: w, keepsAll: w.KeepsAll(h.vertices.Count)}
		c.added, c.normal = w.Added(records.PLY)
		w.NameAsWords(c.added, h.vertices.Drop(c.normal.Replaces))
		c.writeHeader()
		return c.writeElements()
	}), nil
}

// copier writes chosen vertices of a file, and those of its other elements that remain valid.
type copier struct {
	*plyHeader
	w        *records.Writer
	added    []*records.Column
	normal   records.NewNormal
	keepsAll bool
}

// drops reports whether an element may refer to vertices by numbers that have changed, as faces and edges do.
func (c copier) drops(element *records.Table) bool {
	if c.keepsAll || element == c.vertices || element.Count == 0 {
		return false
	}
	namesVertex := func(p records.Property) bool { return strings.Contains(strings.ToLower(p.Name), "vertex") }
	isMesh := element.What == "face elements" || element.What == "edge elements"
	return isMesh || element.HasLists() || slices.ContainsFunc(element.Properties, namesVertex)
}

func (c copier) writeHeader() {
	out := c.w.Out()
	properties := 0
	for _, line := range c.lines {
		switch {
		case line.element != nil && c.drops(line.element):
			if line.keyword == "element" {
				c.w.Note("its %d %s are left out, as the vertices that they refer to have changed", line.element.Count, line.element.What)
			}
		case line.element == c.vertices && line.keyword == "element":
			printLine(out, "element %s %d", line.words[0], c.w.Count)
		case line.element == c.vertices && line.keyword == "property" && c.normal.Replaces(c.vertices.Properties[properties].Name):
		default:
			printLine(out, "%s", strings.Join(append([]string{line.keyword}, line.words...), " "))
		}
		if line.element == c.vertices && line.keyword == "property" {
			properties++
			if properties == len(c.vertices.Properties) {
				declare(out, c.added, c.encoding == "binary_big_endian")
			}
		}
	}
}

func (c copier) writeElements() error {
	elements := c.elements
	for c.drops(elements[len(elements)-1]) {
		elements = elements[:len(elements)-1]
	}
	for _, element := range elements {
		element.KeepsLists = true
		err := element.Start()
		switch {
		case err != nil:
		case element == c.vertices:
			err = c.w.CopyRows(c.w.Out(), element, c.added)
		case !c.drops(element):
			err = c.copyElement(element)
		}
		if err == nil {
			err = skipRest(element)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c copier) copyElement(element *records.Table) error {
	out := c.w.Out()
	for i := uint64(0); i < element.Count && len(element.Properties) > 0; i++ {
		if err := element.Next(); err != nil {
			return err
		}
		if !c.keepsAll {
			c.fitViewport(element)
		}
		record := element.AppendRecord(out.AvailableBuffer())
		if element.ASCII {
			record = append(record, '\n')
		}
		if _, err := out.Write(record); err != nil {
			return err
		}
	}
	return nil
}

// fitViewport corrects the record of a camera in which PCL keeps the width and height of the cloud.
func (c copier) fitViewport(camera *records.Table) {
	find := func(name string) int {
		return slices.IndexFunc(camera.Properties, func(p records.Property) bool { return p.Name == name && p.Size >= 4 })
	}
	x, y := find("viewportx"), find("viewporty")
	if x < 0 || y < 0 {
		return
	}
	width, _ := camera.Number(x)
	height, _ := camera.Number(y)
	if width*height == float64(c.vertices.Count) {
		camera.Set(x, records.Integer(int64(c.w.Count)))
		camera.Set(y, records.Integer(1))
	}
}
