package main

import (
	"context"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// This file has the calls that list and read the files of a set one at a time. geohost/_files.py describes them.

func listFiles(path string) ([]string, error) {
	if file, _ := decode.SplitPath(path); !read.IsSet(path) {
		if _, err := os.Stat(file); err != nil {
			return nil, err
		}
	}
	return read.List(path)
}

// reading says how to read one file. The keys are those of a pipeline's data.
type reading struct {
	Path, First string
	Keys        map[string]any
	FirstKeys   map[string]any `json:"first_keys"`
	AsQueries   bool           `json:"as_queries"`
	// FromFlags tells that the user gave the keys as flags of geohost-dask, which are those of geohost.
	FromFlags bool `json:"from_flags"`
}

// dataOf checks the keys of a pipeline's data, and returns them with a path.
func dataOf(path string, keys map[string]any) (config.Data, error) {
	entry := map[string]any{}
	maps.Copy(entry, keys)
	entry["path"] = path
	p, err := config.Decode(map[string]any{"data": map[string]any{"file": entry}})
	if err == nil {
		err = p.Validate()
	}
	if err != nil {
		return config.Data{}, new(pipeline).explain(err)
	}
	return p.Data["file"], nil
}

// optionsOf returns the options for a file of points, whose text is not wanted.
func optionsOf(path string, keys map[string]any) (read.Options, error) {
	data, err := dataOf(path, keys)
	switch {
	case err != nil:
		return read.Options{}, err
	case geofile.Is(path):
		return read.Options{}, sdk.Errorf(sdk.ErrInvalid, "%s is a saved oracle, which cannot be read in parts: give the data that it was built from", path)
	case len(data.By) > 0:
		return read.Options{}, sdk.Errorf(sdk.ErrInvalid, "by splits the rows into groups, but only one set can be read in parts")
	case data.RadiusCol != "":
		return read.Options{}, sdk.Errorf(sdk.ErrInvalid, "radius_col makes the rows balls, but only points can be read in parts")
	}
	data.Keep = nil
	return read.OptionsFor(data), nil
}

// open returns the file's reader, and a layout. The reader is nil if the file has no rows
// and no columns to go by; the layout is then that of the source, or else the zero value.
func (r reading) open(ctx context.Context) (*read.Reader, read.Layout, error) {
	options, err := optionsOf(r.Path, r.Keys)
	if err != nil {
		return nil, read.Layout{}, err
	}
	first, err := optionsOf(r.First, r.FirstKeys)
	if err != nil {
		return nil, read.Layout{}, err
	}
	var layout read.Layout
	if r.AsQueries {
		source, err := read.Open(ctx, first)
		if err != nil {
			return nil, layout, err
		}
		layout = source.Layout()
		_ = source.Close() // Nothing was written that could be lost.
		options.Like, options.First = &layout, r.Path
	} else {
		options.First = r.First
	}
	reader, err := read.Open(ctx, options)
	if errors.Is(err, read.ErrNoRows) {
		layout.WeightCol = ""
		return nil, layout, nil
	}
	if err != nil {
		return nil, layout, err
	}
	return reader, reader.Layout(), nil
}

// summary is what one pass over a file finds.
type summary struct {
	Span     int64          `json:"span"`
	Rows     int64          `json:"rows"`
	Dim      int            `json:"dim"`
	Space    map[string]any `json:"space"`
	Weighted bool           `json:"weighted"`
	Weight   float64        `json:"weight"`
	Notes    []string       `json:"notes,omitempty"`
	Warnings []string       `json:"warnings,omitempty"`
}

func summaryOf(layout read.Layout) *summary {
	open, box := layout.Metric.Resolved().Box()
	space := map[string]any{"metric": open.Name}
	if box != nil {
		space["box"] = box
	}
	if open.SphereRadius != 0 {
		space["sphere_radius"] = open.SphereRadius
	}
	return &summary{Dim: layout.Dim, Space: space, Weighted: layout.WeightCol != ""}
}

type surveyCall struct {
	reading
	Samples int
}

// survey sends a sample of a file's rows, and returns its summary.
func (c *connection) survey(ctx context.Context, call *surveyCall) (*summary, error) {
	reader, layout, err := call.open(ctx)
	if err != nil || reader == nil {
		return summaryOf(layout), err
	}
	defer func() { _ = reader.Close() }()
	s := summaryOf(layout)
	sample := reservoir{size: call.Samples, random: rand.New(rand.NewPCG(1, 1))}
	err = reader.Scan(func(part read.Batch) {
		for i := range part.Len() {
			sample.offer(rowAt(&part, i), part.Points.At(i))
		}
		for _, weight := range part.Weights {
			s.Weight += weight
		}
	})
	if err != nil {
		return nil, err
	}
	spelling := setting.SpellingOf(ctx)
	s.Span, s.Rows = reader.Span(), sample.offered
	s.Notes, s.Warnings = spelling.All(reader.Notes()), spelling.All(reader.Warnings())
	for i, note := range s.Notes {
		// The caller puts the path before every note, and the reader has done so for some.
		s.Notes[i] = strings.TrimPrefix(note, decode.Printable(call.Path)+": ")
	}
	if call.Path == call.First && !call.AsQueries {
		s.Notes = append(s.Notes, layout.String()) // The first file decides the columns of all.
	}
	if !s.Weighted {
		s.Weight = float64(s.Rows)
	}
	return s, c.send(reply{}, sample.table())
}

func rowAt(part *read.Batch, i int) int64 {
	if part.Rows != nil {
		return part.Rows[i]
	}
	return part.First + int64(i)
}

type rowsCall struct {
	reading
	Start, Stop int64
}

// readRows sends the valid rows whose numbers are from Start to Stop-1. Of the summary, it fills in only the layout.
func (c *connection) readRows(ctx context.Context, call *rowsCall) (*summary, error) {
	reader, layout, err := call.open(ctx)
	if err != nil || reader == nil {
		return summaryOf(layout), err
	}
	defer func() { _ = reader.Close() }()
	if err := reader.Skip(call.Start); err != nil {
		return nil, err
	}
	for reader.Span() < call.Stop {
		part, err := reader.Next(int(min(int64(read.PartRows(layout.Dim)), call.Stop-reader.Span())))
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		if reader.Span() <= call.Start {
			continue
		}
		rows := make(sdk.Ints, part.Len())
		for i := range rows {
			rows[i] = rowAt(&part, i)
		}
		from, _ := slices.BinarySearch(rows, call.Start)
		to, _ := slices.BinarySearch(rows, max(call.Start, call.Stop))
		table := sdk.Table{{Name: "row", Cells: rows[from:to]}, {Name: "points", Cells: sdk.Floats(part.Points.Slice(from, to).Coords)}}
		if part.Weights != nil {
			table = append(table, sdk.Column{Name: "weights", Cells: sdk.Floats(part.Weights[from:to])})
		}
		if err := c.send(reply{}, table); err != nil {
			return nil, err
		}
	}
	return summaryOf(layout), nil
}
