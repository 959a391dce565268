package tables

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
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/tempdir"
	"github.com/geohost/geohost/sdk"
)

// ChunkRows is the most rows in one chunk of a [Spool]: few enough to stay in the processor's cache.
const ChunkRows = 1 << 13

// Spool holds tables of the same columns in a temporary file, to be read any number of times.
// The zero value is empty. The caller closes it.
//
// The file is a series of chunks. For each column, a chunk has a byte that tells whether there is a mask of
// absent values, then that mask, then the cells. Text is stored as its cells' lengths, then their bytes.
type Spool struct {
	file *tempdir.File
	// out remembers its first error, which Flush returns.
	out *bufio.Writer
	// header has the columns' names and types, and no rows.
	header sdk.Table
	chunks []chunk
	rows   int
}

// chunk locates some rows in a spool's file.
type chunk struct {
	offset int64
	rows   int
}

// Add appends a table's rows, and keeps no reference to them.
func (s *Spool) Add(table sdk.Table) (err error) {
	if s.file == nil {
		if s.file, err = tempdir.Create(); err != nil {
			return err
		}
		s.out, s.header = bufio.NewWriter(s.file), Take(table, []int{})
	}
	if err := checkSameColumns(s.header, s.rows, table); err != nil {
		return err
	}
	// A first table without rows still makes a chunk, so that a reader learns the columns.
	for from := 0; from < table.Len() || len(s.chunks) == 0; from += ChunkRows {
		if err := s.addChunk(Slice(table, from, min(from+ChunkRows, table.Len()))); err != nil {
			return tempdir.Unusable(os.TempDir(), err)
		}
	}
	return nil
}

func (s *Spool) addChunk(table sdk.Table) error {
	offset, err := s.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	s.chunks = append(s.chunks, chunk{offset, table.Len()})
	s.rows += table.Len()
	for _, column := range table {
		s.writeBools([]bool{column.Absent != nil})
		s.writeBools(column.Absent)
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			s.write(bulk.Bytes(cells))
		case sdk.Ints:
			s.write(bulk.Bytes(cells))
		case sdk.Bools:
			s.writeBools(cells)
		case sdk.Strings:
			s.writeText(cells)
		case decode.Cells:
			s.writeText(cells.Strings)
		}
	}
	return s.out.Flush()
}

func (s *Spool) write(data []byte)        { _, _ = s.out.Write(data) }
func (s *Spool) writeBools(values []bool) { _ = binary.Write(s.out, binary.NativeEndian, values) }

func (s *Spool) writeText(cells []string) {
	lengths := make([]int64, len(cells))
	for i, cell := range cells {
		lengths[i] = int64(len(cell))
	}
	s.write(bulk.Bytes(lengths))
	s.write([]byte(strings.Join(cells, "")))
}

// Each visits the rows in order, in tables that are valid until the visit returns.
func (s *Spool) Each(ctx context.Context, visit func(sdk.Table) error) error {
	r := s.reader()
	for _, c := range s.chunks {
		table, err := r.read(ctx, c)
		if err != nil {
			return err
		}
		if err := visit(table); err != nil {
			return err
		}
	}
	return nil
}

// Close removes the file, and leaves the spool empty.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing in it is wanted.
		*s = Spool{}
	}
}

// chunkReader reads a spool's chunks in any order. It reads nothing after its first error.
type chunkReader struct {
	file *tempdir.File
	in   *bufio.Reader
	// table holds the last chunk, whose numbers the next one overwrites.
	table sdk.Table
	err   error
}

func (s *Spool) reader() *chunkReader {
	return &chunkReader{file: s.file, in: bufio.NewReader(nil), table: slices.Clone(s.header)}
}

// read returns a table that is valid until the next call.
func (r *chunkReader) read(ctx context.Context, c chunk) (sdk.Table, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r.in.Reset(io.NewSectionReader(r.file, c.offset, math.MaxInt64-c.offset))
	for i := range r.table {
		column := &r.table[i]
		column.Absent = nil
		if r.readBools(1)[0] {
			column.Absent = r.readBools(c.rows)
		}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			column.Cells = sdk.Floats(readNumbers(r, cells, c.rows))
		case sdk.Ints:
			column.Cells = sdk.Ints(readNumbers(r, cells, c.rows))
		case sdk.Bools:
			column.Cells = sdk.Bools(r.readBools(c.rows))
		case sdk.Strings:
			column.Cells = r.readText(c.rows)
		case decode.Cells:
			column.Cells = decode.Cells{Strings: r.readText(c.rows), Type: cells.Type}
		}
	}
	if r.err != nil {
		return nil, fmt.Errorf("reading a temporary file: %w", r.err)
	}
	return slices.Clone(r.table), nil
}

func (r *chunkReader) fill(data []byte) []byte {
	if r.err == nil {
		_, r.err = io.ReadFull(r.in, data)
	}
	return data
}

func (r *chunkReader) readBools(n int) []bool {
	values := make([]bool, n)
	for i, b := range r.fill(make([]byte, n)) {
		values[i] = b != 0
	}
	return values
}

func (r *chunkReader) readText(n int) sdk.Strings {
	cells := make(sdk.Strings, n)
	for i, length := range readNumbers[int64](r, nil, n) {
		cells[i] = string(r.fill(make([]byte, length)))
	}
	return cells
}

func readNumbers[T int64 | float64](r *chunkReader, buffer []T, n int) []T {
	values := slices.Grow(buffer[:0], n)[:n]
	r.fill(bulk.Bytes(values))
	return values
}
