package remote

import (
	"context"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	// At most maxRunning requests run at once, and such a request is said to have a turn. A request whose client is slow to send
	// or to read may be parked: it loses its turn, but keeps its memory. At most maxParked are parked.
	maxRunning, maxParked = 16, 48
	// parkAfter is how long in all a request may wait for its client during one turn, before it can be parked.
	parkAfter = 100 * time.Millisecond
	// dropAfter is how long a client must have been idle before its request can be cancelled to make room.
	dropAfter = 2 * time.Second
)

var errDropped = status.Error(codes.ResourceExhausted, "the client stopped sending or reading, and the server needed the room")

// scheduler limits the requests that run at once, which bounds memory, and keeps slow clients from
// blocking the others. It parks a request only when another is waiting for a turn.
type scheduler struct {
	// turns is a semaphore, with one slot taken by each request that has a turn.
	turns chan struct{}

	mu sync.Mutex
	// begun holds the requests that are running or parked.
	begun map[*request]struct{}
}

func newScheduler() *scheduler {
	return &scheduler{turns: make(chan struct{}, maxRunning), begun: map[*request]struct{}{}}
}

// request is a stream that tells its scheduler when it waits for its client.
// It sends or receives one message at a time.
type request struct {
	grpc.ServerStream
	scheduler *scheduler
	// ctx ends with the request. Its cause is errDropped if the scheduler ended it.
	ctx    context.Context
	cancel context.CancelCauseFunc

	// The scheduler's lock guards the rest.
	hasTurn bool
	// blockedAt is when the present wait for the client began, or zero. waited sums this turn's earlier waits.
	blockedAt time.Time
	waited    time.Duration
}

// newRequest returns a request without a turn. The caller must finish it.
func (s *scheduler) newRequest(stream grpc.ServerStream) *request {
	ctx, cancel := context.WithCancelCause(stream.Context())
	return &request{ServerStream: stream, scheduler: s, ctx: ctx, cancel: cancel}
}

func (r *request) Context() context.Context { return r.ctx }

func (r *request) SendMsg(m any) error { return r.transfer(r.ServerStream.SendMsg, m) }

func (r *request) RecvMsg(m any) error { return r.transfer(r.ServerStream.RecvMsg, m) }

// transfer sends or receives a message. If the request loses its turn meanwhile, it waits for another.
func (r *request) transfer(sendOrReceive func(any) error, m any) error {
	s := r.scheduler
	s.mu.Lock()
	r.blockedAt = time.Now()
	s.mu.Unlock()

	err := sendOrReceive(m)

	s.mu.Lock()
	r.waited += time.Since(r.blockedAt)
	r.blockedAt = time.Time{}
	parked := !r.hasTurn
	s.mu.Unlock()
	if parked {
		if ended := s.awaitTurn(r); ended != nil {
			return ended
		}
	}
	return err
}

// awaitTurn gives r a turn, in order of arrival, unless r ends first.
func (s *scheduler) awaitTurn(r *request) error {
	select {
	case s.turns <- struct{}{}:
	default:
		waiting, stop := context.WithCancel(r.ctx)
		defer stop()
		go s.keepReclaiming(waiting)
		select {
		case s.turns <- struct{}{}:
		case <-r.ctx.Done():
			return context.Cause(r.ctx)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.ctx.Err() != nil {
		<-s.turns
		return context.Cause(r.ctx)
	}
	r.hasTurn, r.waited = true, 0
	s.begun[r] = struct{}{}
	return nil
}

func (s *scheduler) keepReclaiming(ctx context.Context) {
	ticker := time.NewTicker(parkAfter / 2)
	defer ticker.Stop()
	for ctx.Err() == nil {
		s.reclaim()
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// reclaim frees one turn, if it can, by parking a request that is waiting for its client. If maxParked are
// parked already, it first cancels the request whose client has been idle the longest.
func (s *scheduler) reclaim() {
	s.mu.Lock()
	defer s.mu.Unlock()
	var slow, longestIdle *request
	parked := 0
	for r := range s.begun {
		if !r.hasTurn {
			parked++
		}
		if r.blockedAt.IsZero() {
			continue
		}
		if r.hasTurn && r.waited+time.Since(r.blockedAt) >= parkAfter {
			slow = r
		}
		if longestIdle == nil || r.blockedAt.Before(longestIdle.blockedAt) {
			longestIdle = r
		}
	}
	if slow == nil {
		return
	}
	if parked >= maxParked {
		if time.Since(longestIdle.blockedAt) < dropAfter {
			return
		}
		freesTurn := longestIdle.hasTurn
		s.end(longestIdle, errDropped)
		if freesTurn {
			return
		}
	}
	s.releaseTurn(slow)
}

// finish ends r, if it has not ended, and frees its turn.
func (s *scheduler) finish(r *request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.end(r, context.Canceled)
}

// end cancels r and frees its turn. The caller of end, or of releaseTurn, must hold the lock.
func (s *scheduler) end(r *request, cause error) {
	r.cancel(cause)
	delete(s.begun, r)
	s.releaseTurn(r)
}

func (s *scheduler) releaseTurn(r *request) {
	if r.hasTurn {
		r.hasTurn = false
		<-s.turns
	}
}
