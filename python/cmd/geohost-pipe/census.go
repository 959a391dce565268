package main

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/read"
)

// census is what one pass over a file of data finds, in all of its groups, frames and files.
type census struct {
	// Span counts the row numbers, including those of rows that are filtered out or skipped.
	Span int64 `json:"span"`
	// Rows and Weight are those of the rows that take part.
	Rows   int64   `json:"rows"`
	Weight float64 `json:"weight"`
	// Sample holds the keys to change so that the data opens as one set, with the coordinates that its groups have.
	// A nil value removes its key.
	Sample map[string]any `json:"sample"`
	// InSections tells that the data is read a frame or a file at a time. The sample is then the first of those.
	InSections bool `json:"in_sections"`
}

// takeCensus goes through the file that p.CensusOf names.
func (c *connection) takeCensus(ctx context.Context, p *pipeline) (*census, error) {
	described, err := c.describe(p)
	if err != nil {
		return nil, err
	}
	options := read.OptionsFor(described.Data[p.CensusOf])
	options.Keep, options.Replay = nil, &read.Replay{}
	defer options.Replay.Close()
	s := &census{Sample: map[string]any{"by": nil}}
	if !read.MayHaveSections(options.By) {
		return s, s.add(ctx, options)
	}
	sections, err := read.OpenSections(ctx, options)
	if err != nil {
		return nil, err
	}
	if sections == nil {
		return s, s.add(ctx, options)
	}
	defer sections.Close()
	return s, s.addSections(ctx, options, sections)
}

// addSections counts the rows of each frame or file in turn.
func (s *census) addSections(ctx context.Context, options read.Options, sections *read.Sections) (err error) {
	for {
		if options.Section, err = sections.Next(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if !s.InSections {
			// The filter may leave nothing of the first section.
			s.InSections, s.Sample["path"], s.Sample["filter"] = true, options.Section.File, nil
			if frame := options.Section.Frame(); frame >= 0 {
				s.Sample["frame"] = frame
			}
		}
		if err := s.add(ctx, options); err != nil && !errors.Is(err, read.ErrEmptySection) {
			return err
		}
	}
}

// add counts the rows that the options read.
func (s *census) add(ctx context.Context, options read.Options) error {
	reader, err := read.Open(ctx, options)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	if s.Span == 0 && options.By != nil {
		s.dropGroupColumns(ctx, options, reader.Layout().Dim)
	}
	err = reader.Scan(func(batch read.Batch) {
		s.Rows += int64(batch.Len())
		if batch.Weights == nil {
			s.Weight += float64(batch.Len())
		}
		for _, weight := range batch.Weights {
			s.Weight += weight
		}
	})
	s.Span += reader.Span()
	return err
}

// dropGroupColumns keeps the sample from guessing that the groups' columns are coordinates. The groups have dim of those.
func (s *census) dropGroupColumns(ctx context.Context, options read.Options, dim int) {
	dropped := slices.Clone(options.By)
	options.By = nil
	// If the data opens only with its groups, the cause is those columns, as where a box has too few sides for them.
	if reader, err := read.Open(ctx, options); err == nil {
		layout := reader.Layout()
		_ = reader.Close()
		if layout.Dim == dim {
			return
		}
		dropped = slices.DeleteFunc(dropped, func(name string) bool {
			isName := func(column string) bool { return strings.EqualFold(column, name) }
			return layout.Columns != nil && !slices.ContainsFunc(layout.Columns, isName)
		})
	}
	s.Sample["drop"] = slices.Concat(options.Drop, dropped)
}
