package decode

// Decoder yields the rows of an open file, in blocks. It leaves judging numbers
// to the [Reader], and reports a cell that is no number as a [Fault].
type Decoder interface {
	// Advance returns how many rows are ready to take, at least one, and about how
	// many are left in all; or io.EOF. chosen is the same at every call.
	Advance(chosen *Selection) (ready, expected int, err error)
	// Take appends n of the ready rows to dst, which has room for them.
	Take(dst *Batch, n int) error
	// Place says where row i of the latest take stands in the file, such as "line 7".
	Place(i int) string
}

// Options holds what the user said about a file that bears on decoding it.
type Options struct {
	// Delimiter, Header and Decimal are detected if they are empty.
	Delimiter, Header, Decimal string
	SkipInvalid                bool
	// Mentioned lists every column that the user named, for any purpose.
	Mentioned []string
	// Attributes lists those of them that are read beside the coordinates. Either list may hold empty names.
	Attributes []string
}
