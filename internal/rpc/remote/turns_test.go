package remote

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
)

// slowReader is the stream of a client that reads one message for each value sent on reads.
type slowReader struct {
	grpc.ServerStream
	ctx   context.Context
	reads chan struct{}
}

func (c slowReader) Context() context.Context { return c.ctx }

func (c slowReader) SendMsg(any) error {
	select {
	case <-c.reads:
		return nil
	case <-c.ctx.Done():
		return c.ctx.Err()
	}
}

func TestTheClientThatIsIdleLongestIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, began := newScheduler(), time.Now()
		var requests []*request
		// admit starts a request. If it sends, it does so until it ends; otherwise it stands for one that computes.
		admit := func(sends bool) slowReader {
			client := slowReader{ctx: t.Context(), reads: make(chan struct{})}
			r := s.newRequest(client)
			check(t, s.awaitTurn(r))
			requests = append(requests, r)
			go func() {
				for sends && r.SendMsg(nil) == nil {
					continue
				}
			}()
			time.Sleep(time.Millisecond) // No two clients fall idle at the same moment.
			return client
		}
		wantDropped := func(want ...int) {
			t.Helper()
			var dropped []int
			for i, r := range requests {
				if errors.Is(context.Cause(r.ctx), errDropped) {
					dropped = append(dropped, i)
				}
			}
			if !slices.Equal(dropped, want) {
				t.Fatalf("of %d requests, %v were dropped, want %v", len(requests), dropped, want)
			}
		}

		// Request 0 is the oldest, but its client reads again later. Request 2 never waits for its client.
		oldest := admit(true)
		for len(requests) < maxRunning {
			admit(len(requests) != 2)
		}
		oldest.reads <- struct{}{}
		for len(requests) < maxRunning+maxParked {
			admit(true)
		}
		wantDropped()

		admit(true)
		wantDropped(1)
		if waited := time.Since(began); waited < dropAfter {
			t.Errorf("a client was dropped after only %v", waited)
		}
		admit(true)
		wantDropped(1, 3)
		admit(true)
		wantDropped(1, 3, 4)
	})
}
