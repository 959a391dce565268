package records

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// A spooled row is its 8-byte row number, and then 9 bytes for each value: its bits, and a flag
// that is 1 for an integer.
const numberSize, valueSize = 8, 9

// Writer spools rows and calls a format to write them at the end, since a header depends on the
// count, types and ranges of all rows. It is a [decode.TableWriter] and a [decode.Copier].
type Writer struct {
	// Count is the number of rows.
	Count uint64

	out     *bufio.Writer
	format  func(w *Writer) error
	columns []*Column
	rows    Spool
	// reordered is true unless the source's row numbers have been exactly 0, 1, 2 and so on.
	reordered bool
	notes     []string
}

// NewWriter returns a writer whose End calls format, which writes to out through [Writer.Out].
func NewWriter(out io.Writer, format func(w *Writer) error) *Writer {
	return &Writer{out: bufio.NewWriterSize(out, decode.BlockSize), format: format}
}

// Write implements [decode.TableWriter].
func (w *Writer) Write(t sdk.Table) error { return w.Copy(make([]int64, t.Len()), t) }

// Copy implements [decode.Copier].
func (w *Writer) Copy(rows []int64, extra sdk.Table) error {
	for i := len(w.columns); i < len(extra); i++ {
		_, isReal := extra[i].Cells.(sdk.Floats)
		w.columns = append(w.columns, &Column{Property: Property{Name: extra[i].Name}, index: i, hasReal: isReal})
	}
	w.rows.held = slices.Grow(w.rows.held, min(len(rows)*w.rowSize(), maxHeldBytes))
	for i, row := range rows {
		w.reordered = w.reordered || uint64(row) != w.Count
		w.Count++
		held := binary.LittleEndian.AppendUint64(w.rows.held, uint64(row))
		for j, column := range w.columns {
			var v Value
			if !column.hasText {
				var isNumber bool
				v, isNumber = valueAt(&extra[j], i)
				column.hasText = !isNumber
				column.observe(v)
				if text, ok := extra[j].Cells.(sdk.Strings); ok && isNumber && !v.isInteger && decode.LosesDigits(text[i]) {
					column.hasLongInteger = true
				}
			}
			held = append(binary.LittleEndian.AppendUint64(held, v.bits), 0)
			if v.isInteger {
				held[len(held)-1] = 1
			}
		}
		w.rows.held = held
		if err := w.rows.spillIfFull(); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) rowSize() int { return numberSize + valueSize*len(w.columns) }

// End writes the file.
func (w *Writer) End() error {
	defer func() { _ = w.Close() }() // A failure to remove the spool does not harm the output.
	chooseTypes(w.columns)
	if err := w.format(w); err != nil {
		return err
	}
	for _, column := range w.columns {
		if column.hasLongInteger && column.Kind == 'f' && !column.hasText {
			w.Note("integers beyond 2^53 in column %s are rounded", decode.Printable(column.Name))
		}
	}
	return w.out.Flush()
}

// Close releases the temporary file, if there is one.
func (w *Writer) Close() error { return w.rows.Close() }

// Notes says, after End, what the file could not hold.
func (w *Writer) Notes() []setting.Message { return setting.PlainAll(w.notes) }

// Note adds to the notes.
func (w *Writer) Note(format string, args ...any) {
	w.notes = append(w.notes, fmt.Sprintf(format, args...))
}

// Out is where the format writes. It keeps its first error, which End reports.
func (w *Writer) Out() *bufio.Writer { return w.out }

// KeepsAll reports whether the rows are all those of a source with count rows, once each.
func (w *Writer) KeepsAll(count uint64) bool { return !w.reordered && w.Count == count }

// Each visits the rows in order, with their numbers in the source. The values last until the next visit.
func (w *Writer) Each(visit func(row uint64, values []Value) error) error {
	rows := w.rows.Reader()
	packed, values := make([]byte, w.rowSize()), make([]Value, len(w.columns))
	for range w.Count {
		if _, err := io.ReadFull(rows, packed); err != nil {
			return fmt.Errorf("reading the gathered rows: %w", err)
		}
		for i := range values {
			value := packed[numberSize+valueSize*i:]
			values[i] = Value{binary.LittleEndian.Uint64(value), value[valueSize-1] == 1}
		}
		if err := visit(binary.LittleEndian.Uint64(packed), values); err != nil {
			return err
		}
	}
	return nil
}

// Axes returns the columns x, y and z. For points in a plane it adds a z that is always 0.
func (w *Writer) Axes(where decode.Geometry) []*Column {
	axes := []*Column{2: {index: noValue}}
	for axis, index := range where.Axes {
		axes[axis] = w.columns[index]
	}
	for axis, name := range []string{"x", "y", "z"} {
		axes[axis].Property = Property{Name: name, Scalar: Float64}
	}
	return axes
}

// Attributes returns the columns of numbers other than the axes, and notes that those of text are left out.
func (w *Writer) Attributes(where decode.Geometry) []*Column {
	var numbers []*Column
	var text []string
	for i, column := range w.columns {
		switch {
		case slices.Contains(where.Axes, i):
		case column.hasText:
			text = append(text, column.Name)
		default:
			numbers = append(numbers, column)
		}
	}
	if text != nil {
		w.Note("a point cloud holds only numbers, so these columns of text are left out: %s", decode.Abridge(text))
	}
	return numbers
}

// NameAsWords renames the columns where needed, so that each name is one ASCII word that differs
// from the others and from those of beside.
func (w *Writer) NameAsWords(columns []*Column, beside []Property) {
	names := Names{"_": true} // PCD's padding
	for _, p := range beside {
		names.Take(p.Name)
	}
	for _, column := range columns {
		w.Rename(column, names.Take(headerWord(column.Name)))
	}
}

// Rename gives a column a name, with a note if it is a new one.
func (w *Writer) Rename(column *Column, name string) {
	if name != column.Name {
		w.Note("column %q is written as %q", decode.Clip(column.Name), decode.Clip(name))
	}
	column.Name = name
}

// Cloud returns the columns of a new file that has a header of keywords and no reference system: x, y, z and the attributes.
func (w *Writer) Cloud(where decode.Geometry, to Convention) ([]*Column, error) {
	if where.Degrees {
		w.Note("x and y are longitude and latitude, which this format cannot declare")
	}
	axes := w.Axes(where)
	attributes, err := w.Convert(w.Attributes(where), to)
	columns := append(axes, attributes...)
	w.NameAsWords(columns, nil)
	return columns, err
}

// WriteRows writes a record of the given columns for each row, packed or as a line of text.
func (w *Writer) WriteRows(columns []*Column, ascii bool) error {
	return w.Each(func(_ uint64, values []Value) error {
		record := AppendValues(w.out.AvailableBuffer(), columns, values, ascii)
		if ascii {
			record = append(record[len(" "):], '\n')
		}
		_, err := w.out.Write(record)
		return err
	})
}

// CopyRows writes to out each row's record in source, followed by its values in the given columns.
func (w *Writer) CopyRows(out io.Writer, source *Table, columns []*Column) error {
	var record []byte
	return w.Each(func(row uint64, values []Value) error {
		if err := source.MoveTo(row); err != nil {
			return err
		}
		record = AppendValues(source.AppendRecord(record[:0]), columns, values, source.ASCII)
		if source.ASCII {
			record = append(record, '\n')
		}
		_, err := out.Write(record)
		return err
	})
}
