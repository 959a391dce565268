// Package decode holds the interface between the file formats and package read, and what formats share.
//
// A [Format] opens an [Input], reports in a [Schema] what the file declares, and
// then decodes the fields of a [Selection] into a [Batch]. It neither chooses
// the coordinates nor judges their values: that is done once, for all formats.
package decode

// Format is one kind of file, known by its first bytes or else by its extension.
type Format struct {
	// Magic lists the ways in which such a file may start. None is longer than [Input.Head].
	Magic []string
	// Extensions are in lower case, with their dot. They are also the names that --input-format takes.
	Extensions []string
	// Text asks that the input be converted to UTF-8 before Open.
	Text bool
	// Open reads as much of the input as it needs to describe the columns.
	Open func(in *Input, opts Options) (Decoder, Schema, error)
	// Frames, unless nil, is called in place of Open to go through a trajectory. It returns nil
	// if the input is none, and leaves that to be opened.
	Frames func(in *Input, opts Options) (Frames, error)
	// Create, unless nil, starts a file of this format that holds a table of points.
	Create func(out Output, where Geometry) TableWriter
	// Copy, unless nil, starts a file of this format that holds rows of in, which is as Open would get it.
	// It returns nil, having written nothing, for a variant of the format whose rows must go through Create.
	Copy func(in *Input, opts Options, out Output) (Copier, error)
	// Join, if not nil, is Copy for several files whose rows are numbered consecutively. It fails if
	// the files cannot be combined in one.
	Join func(first *Input, rest []Opener, out Output) (Copier, error)
	// FixedColumns is true if a copy cannot take extra columns.
	FixedColumns bool
}

// Opener opens a file as [Format.Open] would get it. The caller closes it.
type Opener func() (*Input, error)

// Refused returns a format that is recognised only to say why it cannot be read.
func Refused(why error, magic, extensions []string) Format {
	open := func(*Input, Options) (Decoder, Schema, error) { return nil, Schema{}, why }
	return Format{Magic: magic, Extensions: extensions, Open: open}
}

// Decoder yields the rows of an open file, in blocks. It leaves judging numbers
// to its caller, and reports a cell that is no number as a [Fault].
type Decoder interface {
	// Advance returns how many rows are ready to take, at least one, and about how
	// many are left in all; or io.EOF. chosen is the same at every call.
	Advance(chosen *Selection) (ready, expected int, err error)
	// Take appends n of the ready rows to dst, which has room for them.
	Take(dst *Batch, n int) error
	// Place describes where row i of the latest Take is in the file, such as "line 7".
	Place(i int) string
}

// Omitter is a decoder whose format marks some rows as no part of the data, such as the
// withheld points of a scan. They are left out with a note, and the rest keep their numbers.
type Omitter interface {
	// Omitted returns the ascending indices of such rows in the latest take, and what to call them in the plural.
	Omitted() (rows []int, what string)
}

// Skipper is a [Decoder] or a [RowSource] that can start further on in its file, without reading up to there.
type Skipper interface {
	// Skip passes over at most n rows, and returns how many. It is called once, before any row is read.
	Skip(n int64) int64
}

// Skip is [Skipper.Skip] for any decoder or source of rows. One that is no Skipper passes over none.
func Skip(rows any, n int64) int64 {
	if skipper, ok := rows.(Skipper); ok {
		return skipper.Skip(n)
	}
	return 0
}

// Options holds what the user said about a file that bears on decoding it.
type Options struct {
	// Delimiter, Header and Decimal are detected if they are empty.
	Delimiter, Header, Decimal string
	SkipInvalid                bool
	// Encoding is for the text within a binary format. Formats of text are given UTF-8.
	Encoding string
	// Frame picks one frame of a trajectory, from 0. It is nil if the user gave none.
	Frame *int
	// AllFrames has a [Copier] take rows from every frame, with numbers that run on from one to the next.
	AllFrames bool
	// Mentioned lists every column that the user named, for any purpose.
	Mentioned []string
	// Attributes lists those of them that are read beside the coordinates. Either list may hold empty names.
	Attributes []string
	// Everything asks for a field for every value in a row, even if finding them all takes a pass over
	// the file. The extra fields follow the usual ones, and are not [Field.Numeric].
	Everything bool
	// Vocabulary tells a header from a title or a row. The reader of delimited text requires it.
	Vocabulary Vocabulary
}

// Vocabulary recognises the names of coordinates, so that a format need not know the rules for choosing columns.
type Vocabulary interface {
	// NamesCoordinates reports whether a header names a pair of coordinates, such as x and y.
	NamesCoordinates(header []string) bool
	// MayNameCoordinate reports whether a name would be that of a coordinate, given the right columns beside it.
	MayNameCoordinate(name string) bool
}
