package filter

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/tempdir"
	"github.com/geohost/geohost/sdk"
)

// spoolRows is the most rows in a chunk of a spool: few enough to stay in the cache.
const spoolRows = 1 << 13

// spool holds tables of the same columns in a temporary file. The zero value is empty.
//
// A chunk is its number of rows, then for each column a byte that tells whether it has marks of absence, those
// marks, and its cells. Text is its cells' lengths, then their bytes.
type spool struct {
	file *os.File
	// out keeps its first error, which Flush returns.
	out    *bufio.Writer
	chunks int
	// header has the columns' names and types.
	header sdk.Table
}

func (s *spool) add(table sdk.Table) (err error) {
	if s.file == nil {
		if s.file, err = tempdir.Create(); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // Where an open file can be removed, not even a kill leaves it behind.
		s.out, s.header = bufio.NewWriter(s.file), slices.Clone(table)
	}
	for from := 0; from < table.Len() || s.chunks == 0; from += spoolRows {
		to := min(from+spoolRows, table.Len())
		s.write(bulk.Bytes([]int64{int64(to - from)}))
		for _, column := range table {
			s.writeColumn(column, from, to)
		}
		s.chunks++
	}
	if err := s.out.Flush(); err != nil {
		return tempdir.Unusable(os.TempDir(), err)
	}
	return nil
}

func (s *spool) write(data []byte) { _, _ = s.out.Write(data) }

func (s *spool) writeColumn(column sdk.Column, from, to int) {
	_ = binary.Write(s.out, binary.NativeEndian, column.Absent != nil)
	if column.Absent != nil {
		_ = binary.Write(s.out, binary.NativeEndian, column.Absent[from:to])
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		s.write(bulk.Bytes(cells[from:to]))
	case sdk.Ints:
		s.write(bulk.Bytes(cells[from:to]))
	case sdk.Bools:
		_ = binary.Write(s.out, binary.NativeEndian, []bool(cells[from:to]))
	case sdk.Strings:
		lengths := make([]int64, to-from)
		for i := range lengths {
			lengths[i] = int64(len(cells[from+i]))
		}
		s.write(bulk.Bytes(lengths))
		s.write([]byte(strings.Join(cells[from:to], "")))
	}
}

// each visits the rows in order, in tables that are valid until the visit returns.
func (s *spool) each(ctx context.Context, visit func(sdk.Table) error) error {
	if s.file == nil {
		return nil
	}
	r := chunkReader{in: bufio.NewReader(io.NewSectionReader(s.file, 0, math.MaxInt64))}
	table := slices.Clone(s.header)
	for chunk := range s.chunks {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows := int(readNumbers[int64](&r, nil, 1)[0])
		for i := range table {
			r.readColumn(&table[i], rows, chunk > 0)
		}
		if r.err != nil {
			return fmt.Errorf("reading a temporary file: %w", r.err)
		}
		if err := visit(slices.Clone(table)); err != nil {
			return err
		}
	}
	return nil
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing in it is wanted.
		_ = os.Remove(s.file.Name())
		*s = spool{}
	}
}

// chunkReader reads nothing after its first error.
type chunkReader struct {
	in  *bufio.Reader
	err error
}

func (r *chunkReader) fill(data []byte) []byte {
	if r.err == nil {
		_, r.err = io.ReadFull(r.in, data)
	}
	return data
}

// readColumn replaces a column's cells, in the same memory if it may reuse that.
func (r *chunkReader) readColumn(column *sdk.Column, rows int, reuse bool) {
	column.Absent = nil
	if r.readBools(1)[0] {
		column.Absent = r.readBools(rows)
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		if !reuse {
			cells = nil
		}
		column.Cells = sdk.Floats(readNumbers(r, cells, rows))
	case sdk.Ints:
		if !reuse {
			cells = nil
		}
		column.Cells = sdk.Ints(readNumbers(r, cells, rows))
	case sdk.Bools:
		column.Cells = sdk.Bools(r.readBools(rows))
	case sdk.Strings:
		texts := make(sdk.Strings, rows)
		for i, length := range readNumbers[int64](r, nil, rows) {
			texts[i] = string(r.fill(make([]byte, length)))
		}
		column.Cells = texts
	}
}

func (r *chunkReader) readBools(n int) []bool {
	values := make([]bool, n)
	for i, b := range r.fill(make([]byte, n)) {
		values[i] = b != 0
	}
	return values
}

func readNumbers[T int64 | float64](r *chunkReader, room []T, n int) []T {
	values := slices.Grow(room[:0], n)[:n]
	r.fill(bulk.Bytes(values))
	return values
}
