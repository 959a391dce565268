package input

import (
	"context"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// reading is a source that is being read in the background. That starts before the jobs are planned,
// so the reading of a large file pauses after its first rows, until it is told whether to hold the rows or to stream them.
type reading struct {
	*future.Future[*Source]
	// named holds the columns that are read for parameters.
	named []string
	// decided is closed once streamed is final.
	decided  chan struct{}
	streamed bool
	// parts delivers the rows of a large file that is streamed. layout and statedRows are set before the first.
	parts      chan sdk.Items
	layout     read.Layout
	statedRows int64
}

// decide tells whether to stream a large file. Only the first call counts.
func (r *reading) decide(streamed bool) {
	select {
	case <-r.decided:
	default:
		r.streamed = streamed
		close(r.decided)
	}
}

// readRows returns a source's rows and their count. Of rows that it streams, it returns only the numbers and the kept text.
func (r *reading) readRows(ctx context.Context, reader *read.Reader) (rows read.Batch, count int, err error) {
	rows, more, err := reader.Head()
	if !more {
		return rows, rows.Len(), err
	}
	select {
	case <-r.decided:
	case <-ctx.Done():
		return read.Batch{}, 0, ctx.Err()
	}
	if !r.streamed {
		rows, err = reader.Rest(rows)
		return rows, rows.Len(), err
	}
	r.layout, r.statedRows = reader.Layout(), reader.StatedRows()
	rows, err = reader.Stream(rows, func(part sdk.Items) error {
		count += part.Len()
		select {
		case r.parts <- part:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return rows, count, err
}

// nextPart returns the next part, which is valid until the next call. It returns false once the reading or ctx has ended.
func (r *reading) nextPart(ctx context.Context) (sdk.Items, bool) {
	select {
	case part := <-r.parts:
		return part, true
	case <-r.Done():
	case <-ctx.Done():
	}
	return sdk.Items{}, false
}
