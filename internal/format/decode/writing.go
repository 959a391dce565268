package decode

import (
	"io"

	"github.com/geohost/geohost/sdk"
)

// Output is a buffered file that is being written. WriteAt overwrites bytes that Write has given, as in a header.
type Output interface {
	io.Writer
	io.WriterAt
}

// TableWriter writes a stream of tables as one file.
type TableWriter interface {
	// Write appends t's rows, and keeps no reference to it. It is called at least once. The first
	// table may have no rows, and fixes the columns: their names, which are distinct, and their types.
	Write(t sdk.Table) error
	// End completes the file. It is not called after a failure.
	End() error
}

// Copier writes chosen rows of a file as a new file of the same format, in one pass over the old one.
type Copier interface {
	// Copy appends the given rows, each with all that it held and then with its row of extra, which may have no columns.
	// Rows count from 0 and include those that reading omits. They never descend, from call to call either, but may repeat.
	// It is called at least once. The first call may have no rows, and fixes the extra
	// columns, whose names differ from each other and from those of the file's [Schema].
	Copy(rows []int64, extra sdk.Table) error
	// End completes the file. It is not called after a failure.
	End() error
}

// Geometry says where a table's rows are in space.
type Geometry struct {
	// Axes holds the indices of the two or three columns of [sdk.Floats] that are x, y and any z.
	Axes []int
	// Degrees is true if x and y are longitude and latitude.
	Degrees bool
	// System is their reference system, if the rows came with one.
	System SystemID
}
