package write

import (
	"io"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// Shape describes tables that hold the rows of a file.
type Shape struct {
	// Axes is how many leading columns, all of [sdk.Floats], are x, y and any z. A format of points needs 2 or 3.
	Axes int
	// Degrees tells that x and y are longitude and latitude.
	Degrees bool
	// System is their reference system, if the rows came with one.
	System decode.SystemID
	// Unnamed tells that the columns' names were made up, so that a format of text leaves them out.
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

// StartCopy offers the output to open, which returns nil unless its rows are in the same format.
// If it reports true, [Writer.Copy] stands in for [Writer.Write].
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

// BeforeCommit names a check that the complete output must pass before it appears.
func (w *Writer) BeforeCommit(check func() error) { w.check = check }

// Notes returns, after Commit, what the format could not hold as it was.
func (w *Writer) Notes() []string {
	if noter, ok := w.nativeWriter().(interface{ Notes() []string }); ok {
		return noter.Notes()
	}
	return nil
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
