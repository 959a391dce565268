package read

import (
	"io"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// Options says what to read. A column is given by name, in any letter case, or by position from 0.
type Options struct {
	// Path is a file, a folder or a glob of like files, or "-" for Stdin.
	Path  string
	Stdin io.Reader
	// First, if not empty, is the first file of the set that the file at Path belongs to. It decides
	// the columns. The file at Path must agree with it, and may have no rows.
	First string
	// Cols are the coordinates, Drop are never taken for coordinates, and Keep are delivered as text.
	Cols, Drop, Keep     []string
	WeightCol, RadiusCol string
	// NotGuessed are coordinates only if something says so, such as their names.
	NotGuessed []string
	// By names the columns that group the rows. They must exist, and are coordinates only if Cols names them.
	By []string
	// Filter, unless empty, is a condition on the columns as the file has them. The rows that fail it are
	// left out unchecked, and the rest keep their numbers. If it has statistics, a pipe needs Replay.Bytes.
	Filter string
	// Values are delivered in [Batch.Values], each as [sdk.Floats] or as [sdk.Strings], with its absent cells
	// marked and NaN or empty. A column of numbers turns into text in a batch where a cell holds a word,
	// or more digits than a float64.
	Values []string
	// Texts follow them there. They are always text. Neither has a bearing on the choice of coordinates.
	Texts []string
	// Keys come last there, under the file's own names. They are numbers only where the file declares
	// whole numbers, since a code such as 007 may first appear in any row of other columns.
	Keys []string
	// Metric is inferred from the columns' names if it is empty.
	Metric       string
	SphereRadius float64
	// Box and Units mean what those of [Space] do.
	Box   []float64
	Units string
	// Delimiter (a character, "tab" or "space") and Header ("yes" or "no") are detected if empty.
	Delimiter, Header string
	// Format names a format by its extension, such as "jsonl", where the name and first bytes do not tell.
	Format string
	// Encoding (such as "windows-1252") and Decimal ("." or ",") are detected if empty.
	Encoding, Decimal string
	// Frame, unless nil, picks one frame of a trajectory, from 0.
	Frame *int
	// Section, unless nil, is the one frame or file of the data at Path that is read.
	Section *Section
	// SkipInvalid drops bad rows, and keeps the numbers of the rest.
	SkipInvalid bool
	// Like is set for a file of queries, to the layout of their source. Columns
	// are then matched by meaning, else by position; the dimension and metric are
	// the source's; and weights and radii are not read, unless the next two ask for them.
	Like *columns.Layout
	// WeighQueries reads the queries' WeightCol or, by default, the source's column of weights if they have it too.
	WeighQueries bool
	// RadiiOfQueries is true if RadiusCol holds radii to search within, and not the radii of balls.
	RadiiOfQueries bool
	// Copied tells [Reader.All] and [Reader.Rest] that a plugin will hold the rows too, so they must fit twice.
	Copied bool
	// Table, unless nil, is read in place of a file, and Path only names it in messages.
	Table *Table
	// Replay, unless nil, holds the bytes at Path for this reader and others.
	Replay *Replay

	// everything keeps every column, and leaves heights, and a scan in degrees, as they are.
	everything bool
	// tested holds the columns that the filter names.
	tested []string
	// survey, unless nil, is shown the filter's columns in place of the filter, and no row passes.
	survey func(sdk.Table) error
	// allFrames reads the frames of a trajectory as one table, and ownBoxes lets the files of a set differ in their boxes.
	allFrames, ownBoxes bool
}

// OptionsFor returns the options that an entry of a pipeline's data asks for.
func OptionsFor(spec config.Data) Options {
	return Options{
		Path: spec.Path, Filter: spec.Filter, By: spec.By,
		Cols: spec.Cols, Drop: spec.Drop, Keep: spec.Keep, WeightCol: spec.WeightCol, RadiusCol: spec.RadiusCol,
		Metric: spec.Metric, SphereRadius: spec.SphereRadius, Box: spec.Box, Units: spec.Units,
		Delimiter: spec.Delimiter, Header: spec.Header, Frame: spec.Frame,
		Format: spec.InputFormat, Encoding: spec.Encoding, Decimal: spec.Decimal, SkipInvalid: spec.SkipInvalid,
	}
}

// Space returns what the options say of how distances are measured.
func (o Options) Space() Space {
	return Space{Metric: o.Metric, SphereRadius: o.SphereRadius, Box: o.Box, Units: o.Units}
}

// decoding returns the options that a format sees.
func (o Options) decoding() decode.Options {
	attributes := slices.Concat(o.Keep, o.By, []string{o.WeightCol, o.RadiusCol})
	for _, name := range slices.Concat(o.Values, o.Texts, o.tested) {
		// A format that is asked for a column expects to find it, and does not take it for a coordinate.
		if !isFileColumn(name) && !hasName(o.Cols, name) {
			attributes = append(attributes, name)
		}
	}
	return decode.Options{
		Delimiter: o.Delimiter, Header: o.Header, Decimal: o.Decimal, SkipInvalid: o.SkipInvalid, Frame: o.Frame, AllFrames: o.allFrames,
		Mentioned: slices.Concat(o.Cols, o.Drop, attributes), Attributes: attributes, Everything: o.everything,
		Vocabulary: columns.Vocabulary{},
	}
}

// request returns the options that choose columns.
func (o Options) request() columns.Request {
	return columns.Request{
		Cols: o.Cols, Drop: o.Drop, Keep: o.Keep, By: o.By, WeightCol: o.WeightCol, RadiusCol: o.RadiusCol,
		Space: o.Space(), NotGuessed: o.NotGuessed,
		SkipInvalid: o.SkipInvalid, Like: o.Like,
		WeighQueries: o.WeighQueries, RadiiOfQueries: o.RadiiOfQueries,
	}
}

// These types belong to the packages beneath, and are named here so that a caller needs only this one.
type (
	// Batch is a run of consecutive rows.
	Batch = decode.Batch
	// Layout says which columns of a file are used, and how.
	Layout = columns.Layout
	// Space is what the user said of how distances are measured.
	Space = columns.Space
)
