package write

import (
	"io"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Shape describes tables that hold the rows of a file.
type Shape struct {
	// Axes is how many leading columns, all of [sdk.Floats], are x, y and any z. A format of points needs 2 or 3.
	Axes int
	// Degrees is true if x and y are longitude and latitude.
	Degrees bool
	// System is their reference system, if the rows came with one.
	System decode.SystemID
	// Unnamed is true if the source had no column names. Text formats then write no header.
	Unnamed bool
}

// SetShape describes the tables to come. It must precede the first.
func (w *Writer) SetShape(shape Shape) { w.shape = shape }

// HoldsPoints reports whether each row needs a position.
func (w *Writer) HoldsPoints() bool { return w.format.points }

// HoldsSystem reports whether the output can declare a reference system. That takes the axes of a [Shape].
func (w *Writer) HoldsSystem(system decode.SystemID) bool {
	return w.format.declares != nil && w.format.declares(system)
}

// HasTypes reports whether the output tells numbers from text.
func (w *Writer) HasTypes() bool { return !w.format.text }

// StartCopy calls open to get a copier from the source to this output. open returns nil if the two
// formats differ. If StartCopy reports true, rows must be written with [Writer.Copy] and not
// [Writer.Write].
func (w *Writer) StartCopy(open func(decode.Format, decode.Output) (decode.Copier, error)) (bool, error) {
	copier, err := open(w.format.native, w.out)
	if err != nil {
		w.err = err
		return false, err
	}
	w.copier = copier
	return copier != nil, nil
}

// Copy appends rows of the source, as [decode.Copier] does.
func (w *Writer) Copy(rows []int64, extra sdk.Table) error {
	values := Values
	if w.format.values != nil {
		values = w.format.values
	}
	if w.err == nil {
		extra, w.err = values(extra)
	}
	if w.err == nil {
		w.err = w.copier.Copy(rows, extra)
	}
	return w.err
}

// BeforeCommit sets a check that Commit runs after writing everything and before the file appears.
func (w *Writer) BeforeCommit(check func() error) { w.check = check }

// Notes returns, after Commit, what the format could not hold as it was.
func (w *Writer) Notes() []setting.Message {
	if noter, ok := w.nativeWriter().(interface{ Notes() []setting.Message }); ok {
		return slices.Concat(w.renamed, noter.Notes())
	}
	return w.renamed
}

// closeNativeWriter releases any temporary file that a format's own writer holds.
func (w *Writer) closeNativeWriter() {
	if closer, ok := w.nativeWriter().(io.Closer); ok && !w.released {
		_ = closer.Close() // The output does not depend on it.
	}
	w.released = true
}

// nativeWriter returns what writes the rows: the copier or the table writer that the format brought, or else the encoder.
func (w *Writer) nativeWriter() any {
	if c, ok := w.encoder.(cloud); ok {
		return c.TableWriter
	}
	if w.copier != nil {
		return w.copier
	}
	return w.encoder
}
