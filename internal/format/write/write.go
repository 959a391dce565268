// Package write turns a stream of tables into a file of results.
package write

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/sdk"
)

// encoder writes one format. The tables that it gets are well formed and have the same columns.
type encoder interface {
	// begin sees the first table before rows does.
	begin(t sdk.Table) error
	rows(t sdk.Table) error
	end() error
}

type format struct {
	newEncoder func(out sink) encoder
	// patches marks a format that calls WriteAt, and so reaches a stream through a spool.
	patches bool
}

// formats is keyed by name, which is also the extension.
var formats = map[string]format{
	"csv":     {newEncoder: newCSV},
	"tsv":     {newEncoder: newTSV},
	"jsonl":   {newEncoder: newJSONL},
	"parquet": {newEncoder: newParquet},
	"npy":     {newEncoder: newNPY, patches: true},
}

var errClosed = errors.New("the output is already closed")

// Writer writes tables to one destination. It is not safe for concurrent use.
type Writer struct {
	out     sink
	encoder encoder
	names   []string // nil until the first table
	err     error    // the first failure, or errClosed
}

// Create starts the output at path, or on stdout if path is "" or "-". An empty
// format is taken from the extension; for stdout, devices and pipes it is CSV.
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
	if chosen.patches && streams {
		if out, err = newSpool(out); err != nil {
			return nil, err
		}
	}
	if chosen.patches {
		// Nobody reads such a file before it is complete, so its bytes may wait.
		out = &background{sink: out}
	}
	return &Writer{out: out, encoder: chosen.newEncoder(out)}, nil
}

// IsFormat reports whether a table can be written in a format of that name.
func IsFormat(name string) bool {
	_, known := formats[name]
	return known
}

func chooseFormat(path, name string, streams bool) (format, error) {
	extension := strings.TrimPrefix(filepath.Ext(path), ".")
	if chosen, ok := formats[strings.ToLower(cmp.Or(name, extension))]; ok {
		return chosen, nil
	}
	known := slices.Sorted(maps.Keys(formats))
	switch {
	case name != "":
		return format{}, sdk.Errorf(sdk.ErrInvalid, "unknown output format %q: use one of %s", name, strings.Join(known, ", "))
	case streams:
		return formats["csv"], nil
	}
	return format{}, sdk.Errorf(sdk.ErrInvalid, "cannot tell which format to write to %s: end its name in one of .%s, or give --format",
		path, strings.Join(known, ", ."))
}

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
		w.names = names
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

// Commit completes the output; a file appears only now. On failure it acts as Abort.
func (w *Writer) Commit() error {
	defer w.Abort()
	if w.err != nil {
		return w.err
	}
	if err := w.encoder.end(); err != nil {
		return err
	}
	return w.out.Commit()
}

// Abort leaves no new file behind and any older one intact. It does nothing after Commit.
func (w *Writer) Abort() {
	w.err = cmp.Or(w.err, errClosed)
	w.out.Abort()
}
