package write

import (
	"errors"

	"github.com/klauspost/compress/gzip"
)

// gzipped is a sink that compresses. Its header holds no name or time, so equal content gives equal bytes.
type gzipped struct {
	sink
	compressor *gzip.Writer
}

func newGzipped(next sink) sink { return gzipped{next, gzip.NewWriter(next)} }

func (g gzipped) Write(p []byte) (int, error) { return g.compressor.Write(p) }

func (gzipped) WriteAt([]byte, int64) (int, error) { return 0, errors.ErrUnsupported }

func (g gzipped) Commit() error {
	if err := g.compressor.Close(); err != nil {
		return err
	}
	return g.sink.Commit()
}
