package parquet

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// DuckDB computes the deltas of 32-bit integers in 64 bits, so that they may take 33, and the library
// decodes those to other numbers. The encoding does not depend on the width, and its sums wrap around.
// So such a chunk is decoded as one of 64-bit integers, whose low halves are right for every writer.

// hasNarrowDeltas reports whether a chunk holds 32-bit integers, all as deltas. DuckDB never mixes encodings in a chunk.
func hasNarrowDeltas(chunk *format.ColumnMetaData) bool {
	isOther := func(code format.Encoding) bool {
		ofLevels := code == format.RLE || code == format.BitPacked
		return code != format.DeltaBinaryPacked && !ofLevels
	}
	return chunk.Type == format.Int32 && slices.Contains(chunk.Encoding, format.DeltaBinaryPacked) && !slices.ContainsFunc(chunk.Encoding, isOther)
}

// widened opens a file again, with a footer that declares each column of 32-bit integers to have plain ones of 64 bits.
func widened(file *parquet.File) *parquet.File {
	metadata := *file.Metadata()
	metadata.Schema = slices.Clone(metadata.Schema)
	for i, element := range metadata.Schema {
		if element.Type.Valid && element.Type.V == format.Int32 {
			metadata.Schema[i] = format.SchemaElement{Name: element.Name, RepetitionType: element.RepetitionType}
			metadata.Schema[i].Type.Set(format.Int64)
		}
	}
	footer := must(thrift.Marshal(new(thrift.CompactProtocol), &metadata))
	footer = append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...)
	return openFile(io.NewSectionReader(withFooter{file, bytes.NewReader(footer)}, 0, file.Size()+int64(len(footer))))
}

// withFooter is a file that is followed by a second footer. No read spans the two.
type withFooter struct {
	file   *parquet.File
	footer io.ReaderAt
}

func (w withFooter) ReadAt(p []byte, at int64) (int, error) {
	if size := w.file.Size(); at >= size {
		return w.footer.ReadAt(p, at-size)
	}
	return w.file.ReadAt(p, at)
}

// narrow cuts values that were read from a widened file back to 32 bits.
func narrow(values []parquet.Value) {
	for i, v := range values {
		if !v.IsNull() {
			values[i] = parquet.Int32Value(int32(v.Int64())).Level(v.RepetitionLevel(), v.DefinitionLevel(), v.Column())
		}
	}
}
