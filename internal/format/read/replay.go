package read

import (
	"context"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/format/decode"
)

// Replay is the state that readers of one file share: the types of its columns and, if asked, its
// bytes, so that even a pipe can be read again. It takes its path from its first reader, and is
// safe for concurrent use.
type Replay struct {
	// Bytes asks that every reader see the same bytes. A pipe is then copied to a temporary file.
	Bytes bool

	once     sync.Once
	original *decode.Original
	err      error
	// types holds a [decode.Type] under each column's position, name, and name in lower case.
	types sync.Map
	// namesFiles is true if the column of file names was added to the data's own columns.
	namesFiles atomic.Bool
	// unread, unless nil, is an input whose start has been looked at, for the next reader to take.
	unread atomic.Pointer[decode.Input]
	// set holds the files of a folder or a glob.
	listing sync.Once
	set     listedSet
}

func (o Options) openInput(ctx context.Context) (*decode.Input, error) {
	r := o.Replay
	if r != nil {
		if in := r.unread.Swap(nil); in != nil {
			return in, nil
		}
	}
	if r == nil || !r.Bytes {
		return decode.OpenInput(ctx, o.Path, o.Stdin)
	}
	r.once.Do(func() { r.original, r.err = decode.OpenOriginal(ctx, o.Path, o.Stdin) })
	if r.err != nil {
		return nil, r.err
	}
	return r.original.Open(ctx)
}

// putBack leaves an input that has not been opened as its format to the next reader, since a pipe cannot start again.
// It closes any that was left before.
func (r *Replay) putBack(in *decode.Input) {
	if earlier := r.unread.Swap(in); earlier != nil {
		_ = earlier.Close() // Nothing was written that could be lost.
	}
}

func (r *Replay) noteTypes(schema decode.Schema) {
	for i, field := range schema.Fields {
		r.types.LoadOrStore(strconv.Itoa(i), field.Type)
		r.types.LoadOrStore(strings.ToLower(field.Name), field.Type)
		r.types.Store(field.Name, field.Type)
	}
}

// TypeOf returns the type of a column of data that has been opened with these options, or with the same Replay.
func (o Options) TypeOf(column string) decode.Type {
	r := o.Replay
	if o.Table != nil {
		r = new(Replay)
		r.noteTypes(o.Table.schema())
	}
	if r == nil {
		return decode.Untyped
	}
	column = strings.TrimSpace(column)
	for _, key := range []string{column, strings.ToLower(column)} {
		if found, ok := r.types.Load(key); ok {
			return found.(decode.Type)
		}
	}
	return decode.Untyped
}

// Close releases the bytes. If a pipe is still being copied, the context of its reader must have ended.
func (r *Replay) Close() {
	r.putBack(nil)
	r.once.Do(func() { r.err = context.Canceled })
	if r.original != nil {
		_ = r.original.Close() // Nothing was written that could be lost.
	}
}
