package write

// bufferBytes is the size of one write to the file. The page cache takes aligned writes whose size
// is a power of two in a quarter less time than others.
const bufferBytes = 256 << 10

// background is a double-buffered sink: it writes one buffer in a goroutine while the other is
// filled. A failure is reported by a later call, by Commit at the latest.
type background struct {
	sink
	// filling is the buffer being filled, and spare is the one that a write in progress may be
	// reading.
	filling, spare []byte
	// pending gets the result of the write under way, and is nil if there is none.
	pending chan error
	err     error
}

func (b *background) Write(p []byte) (int, error) {
	rest := p
	for len(rest) > 0 && b.err == nil {
		n := min(len(rest), bufferBytes-len(b.filling))
		b.filling, rest = append(b.filling, rest[:n]...), rest[n:]
		if len(b.filling) == bufferBytes {
			b.startWrite()
		}
	}
	return len(p) - len(rest), b.err
}

// startWrite waits for the previous write, swaps the buffers, and starts to write the filled one.
func (b *background) startWrite() {
	if b.wait() != nil || len(b.filling) == 0 {
		return
	}
	piece, done := b.filling, make(chan error, 1)
	b.filling, b.spare, b.pending = b.spare[:0], piece, done
	go func() {
		_, err := b.sink.Write(piece)
		done <- err
	}()
}

func (b *background) wait() error {
	if b.pending != nil {
		b.err, b.pending = <-b.pending, nil
	}
	return b.err
}

func (b *background) flush() error {
	b.startWrite()
	return b.wait()
}

func (b *background) WriteAt(p []byte, offset int64) (int, error) {
	if err := b.flush(); err != nil {
		return 0, err
	}
	return b.sink.WriteAt(p, offset)
}

func (b *background) Commit() error {
	if err := b.flush(); err != nil {
		return err
	}
	return b.sink.Commit()
}

func (b *background) Abort() {
	_ = b.wait() // The output is discarded, however the last write ended.
	b.sink.Abort()
}
