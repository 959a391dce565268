package write

import (
	"io"
	"runtime"

	"github.com/geohost/geohost/sdk"
)

// blockCells is how many cells one task encodes: a few hundred kilobytes of output.
const blockCells = 1 << 15

// blockWriter encodes blocks of rows on all cores and writes them in order,
// through a fixed number of buffers.
type blockWriter struct {
	out   io.Writer
	spare [][]byte
}

// write calls encode, concurrently, to append each run of rows to a buffer.
// No call outlives write.
func (w *blockWriter) write(t sdk.Table, encode func(buf []byte, t sdk.Table, from, to int) []byte) error {
	var (
		step    = max(1, blockCells/len(t))
		ahead   = 2 * runtime.GOMAXPROCS(0)
		pending []chan []byte
		err     error
	)
	writeOldest := func() {
		buf := <-pending[0]
		pending = pending[1:]
		if err == nil {
			_, err = w.out.Write(buf)
		}
		w.spare = append(w.spare, buf[:0])
	}
	for from := 0; from < t.Len() && err == nil; from += step {
		buf, done := w.buffer(), make(chan []byte, 1)
		go func() { done <- encode(buf, t, from, min(from+step, t.Len())) }()
		pending = append(pending, done)
		if len(pending) == ahead {
			writeOldest()
		}
	}
	for len(pending) > 0 {
		writeOldest()
	}
	return err
}

func (w *blockWriter) buffer() (buf []byte) {
	if last := len(w.spare) - 1; last >= 0 {
		buf, w.spare = w.spare[last], w.spare[:last]
	}
	return buf
}
