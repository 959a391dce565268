// Package write turns a stream of tables into a file of results.
package write

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// encoder writes one format. The tables that it gets are well formed and have the same columns.
type encoder interface {
	// begin sees the first table before rows does.
	begin(t sdk.Table) error
	rows(t sdk.Table) error
	end() error
}

var errClosed = errors.New("the output is already closed")

// Writer writes tables to one destination. It is not safe for concurrent use.
type Writer struct {
	out    sink
	format format
	shape  Shape
	// At most one of encoder and copier is set, once the rows begin.
	encoder  encoder
	copier   decode.Copier
	names    []string // nil until the first table
	err      error    // the first failure, or errClosed
	check    func() error
	released bool
	// renamed tells of the columns whose names the format could not take.
	renamed []setting.Message
	// unguarded is set by [Writer.DisableFormulaGuard].
	unguarded bool
}

// Create starts the output at path, or on stdout if path is "" or "-". An empty
// format is taken from the extension; for stdout, devices and pipes it is CSV.
// The output is compressed if either the path or the format ends in .gz.
func Create(path, format string, stdout io.Writer) (*Writer, error) {
	toStdout := path == "" || path == "-"
	streams := toStdout || atomicfile.IsStream(path)
	chosen, err := chooseFormat(path, format, streams)
	if err != nil {
		return nil, err
	}
	var out sink = stream{stdout}
	if !toStdout {
		if out, err = atomicfile.Create(path); err != nil {
			return nil, sdk.Errorf(sdk.ErrInvalid, "cannot %w", err)
		}
	}
	compresses := isGzip(path, format)
	if compresses {
		out = newGzipped(out)
	}
	if chosen.patches && (streams || compresses) {
		if out, err = newSpool(out); err != nil {
			return nil, err
		}
	}
	if chosen.patches {
		// Nothing reads such a file before it is complete, so its writes can be buffered.
		out = &background{sink: out}
	}
	return &Writer{out: out, format: chosen}, nil
}

// DisableFormulaGuard has text written as it is, even if a spreadsheet would run it. It must precede the first table.
func (w *Writer) DisableFormulaGuard() { w.unguarded = true }

// Write appends the rows of t, and keeps no reference to it. The first table
// fixes the header, and may have no rows. After a failure nothing can be committed.
func (w *Writer) Write(t sdk.Table) error {
	if w.err == nil {
		w.err = w.write(t)
	}
	return w.err
}

func (w *Writer) write(t sdk.Table) error {
	names, err := columnNames(t)
	if err != nil {
		return err
	}
	if w.names == nil {
		if source := w.format.onlyFrom; source != "" {
			return sdk.Errorf(sdk.ErrInvalid, "this format is written only from the rows of %s: write .xyz or .csv instead", source)
		}
		if w.format.points && w.shape.Axes == 0 {
			return sdk.Errorf(sdk.ErrInvalid, "the format holds points, but the results have no position")
		}
		w.names, w.encoder = names, w.format.newEncoder(w.out, w.shape)
		if guard, ok := w.encoder.(guardsFormulas); ok && w.unguarded {
			guard.disableGuard()
		}
		if !w.format.text && !w.format.nameless {
			w.renamed = renamingNotes(t[w.shape.Axes:])
		}
		if err := w.encoder.begin(t); err != nil {
			return err
		}
	} else if !slices.Equal(names, w.names) {
		return fmt.Errorf("the results' columns changed from %q to %q", w.names, names)
	}
	return w.encoder.rows(t)
}

// columnNames returns the names of t's columns, or an error if t is malformed.
func columnNames(t sdk.Table) ([]string, error) {
	if len(t) == 0 {
		return nil, errors.New("the results have no columns")
	}
	names := make([]string, len(t))
	for i, column := range t {
		if column.Cells == nil || column.Cells.Len() != t.Len() || column.Absent != nil && len(column.Absent) != t.Len() {
			return nil, fmt.Errorf("the results' column %q does not have one cell for each row", column.Name)
		}
		names[i] = column.Name
	}
	return names, nil
}

// distinctNames returns the columns' names, with an underscore after each that is taken already.
func distinctNames(t sdk.Table) (names []string) {
	for _, column := range t {
		name := strings.ToValidUTF8(column.Name, "\ufffd")
		for name == "" || slices.Contains(names, name) {
			name += "_"
		}
		names = append(names, name)
	}
	return names
}

// renamingNotes tells of each name that [distinctNames] changes.
func renamingNotes(t sdk.Table) (notes []setting.Message) {
	for i, name := range distinctNames(t) {
		if name != t[i].Name {
			notes = append(notes, setting.Messagef("names must be distinct and not empty, so a column %q is written as %q", decode.Clip(t[i].Name), decode.Clip(name)))
		}
	}
	return notes
}

// Commit completes the output; a file appears only now. On failure it acts as Abort.
func (w *Writer) Commit() error {
	defer w.Abort()
	if w.err != nil {
		return w.err
	}
	if err := w.end(); err != nil {
		return err
	}
	if w.check != nil {
		if err := w.check(); err != nil {
			return err
		}
	}
	return w.out.Commit()
}

func (w *Writer) end() error {
	switch {
	case w.copier != nil:
		return w.copier.End()
	case w.encoder != nil:
		return w.encoder.end()
	case w.format.points:
		return errors.New("the results have no columns")
	}
	return w.format.newEncoder(w.out, w.shape).end()
}

// Abort leaves no new file behind and any older one intact. It does nothing after Commit.
func (w *Writer) Abort() {
	w.err = cmp.Or(w.err, errClosed)
	w.closeNativeWriter()
	w.out.Abort()
}
