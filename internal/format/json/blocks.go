package json

import (
	"bytes"
	"io"
	"runtime"

	"github.com/geohost/geohost/internal/format/decode"
)

// lineReader reads rows that each have a line to themselves. It cuts the stream into blocks at line ends,
// parses a few blocks ahead on all cores, and delivers their rows in order.
//
// It never reports an error. It stops at the first line that it cannot parse, and leaves the rest
// of the stream to the general parser, so that only one parser decides what is invalid and words
// the message.
type lineReader struct {
	source io.Reader
	// filter is the source if broken lines are skipped, and otherwise nil.
	filter *lineFilter
	// named is true if the file's extension says JSON Lines. skipInvalid is as in [parser].
	named, skipInvalid bool

	unparsed []byte // read, but not yet in a block
	inputErr error  // what follows it: io.EOF, a failure, or nil for more text

	queue, spare []*lineBlock
	current      *lineBlock
	delivered    int // rows of current
	// offset is the position in the stream after the parsed lines, as the general parser would count
	// it.
	offset int64
}

// next returns a row that lasts until the next call, or false if the general parser must go on from [lineReader.rest].
func (r *lineReader) next() (lineRow, bool) {
	for r.delivered == len(r.current.rows) {
		if r.current.taken < len(r.current.text) {
			return lineRow{}, false
		}
		r.parseAhead()
		if len(r.queue) == 0 {
			return lineRow{}, false
		}
		r.spare = append(r.spare, r.current)
		r.current, r.queue, r.delivered = r.queue[0], r.queue[1:], 0
		r.current.parsed.Wait()
		r.offset += int64(r.current.taken + r.current.addedBytes)
	}
	r.delivered++
	return r.current.row(r.delivered - 1), true
}

// parseAhead starts on enough blocks to keep all cores busy. The goroutines never block, so closing
// the reader need not stop them.
func (r *lineReader) parseAhead() {
	for len(r.queue) < 2*runtime.GOMAXPROCS(0) {
		text := r.cut()
		if text == "" {
			return
		}
		block := &lineBlock{named: r.named, skipInvalid: r.skipInvalid, replacesBroken: r.filter.leavesBrokenLines()}
		if last := len(r.spare) - 1; last >= 0 {
			block.cells, block.kinds, block.rows = r.spare[last].cells[:0], r.spare[last].kinds[:0], r.spare[last].rows[:0]
			r.spare = r.spare[:last]
		}
		block.text = text
		r.queue = append(r.queue, block)
		block.parsed.Go(block.parse)
	}
}

// cut returns the next whole lines. It returns "" at the end of the input, and at a line that is
// longer than a block.
func (r *lineReader) cut() string {
	if r.unparsed == nil {
		r.unparsed = make([]byte, 0, decode.BlockSize)
	}
	for len(r.unparsed) < decode.BlockSize && r.inputErr == nil {
		var n int
		n, r.inputErr = r.source.Read(r.unparsed[len(r.unparsed):decode.BlockSize])
		r.unparsed = r.unparsed[:len(r.unparsed)+n]
	}
	end := bytes.LastIndexByte(r.unparsed, '\n') + 1
	text := string(r.unparsed[:end])
	r.unparsed = append(r.unparsed[:0], r.unparsed[end:]...)
	return text
}

// rest returns the stream from the first line that was not taken.
func (r *lineReader) rest() io.Reader {
	read := bytes.NewBufferString(r.current.text[r.current.taken:])
	for _, block := range r.queue {
		read.WriteString(block.text)
	}
	read.Write(r.unparsed)
	unread := r.source
	if r.inputErr != nil {
		unread = endedReader{r.inputErr}
	}
	if r.filter.leavesBrokenLines() {
		return resumeFilter(io.MultiReader(read, unread))
	}
	return io.MultiReader(read, unread)
}

// endedReader repeats the error with which a stream ended.
type endedReader struct{ err error }

func (e endedReader) Read([]byte) (int, error) { return 0, e.err }
