package main

import (
	"context"
	"io"
	"runtime/debug"
	"sync"
	"time"

	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

const (
	// releaseDelay is how long after the last oracle is freed its memory goes back to the system. A burst of them shares one collection.
	releaseDelay = 20 * time.Millisecond
	// A tree of up to keptCoordinates is not worth that collection, and waits for an ordinary one.
	keptCoordinates = 1 << 17
)

// held is an open oracle, with the host that owns it. A tree has none.
type held struct {
	sdk.Oracle
	kind string
	host *host.Host
	// origin is nil unless the oracle's rows have named columns.
	origin *origin
}

// server holds the oracles, by the handles that Python gave them.
type server struct {
	// life ends when the process is to end.
	life context.Context
	// calls is held for reading by each call under way.
	calls   sync.RWMutex
	oracles sync.Map
	release *time.Timer
}

func newServer(life context.Context) *server {
	s := &server{life: life, release: time.AfterFunc(time.Hour, debug.FreeOSMemory)}
	s.release.Stop()
	return s
}

// serve answers a connection's calls, one after another, until it ends.
func (s *server) serve(stream io.ReadWriteCloser) { s.serveShared(stream, nil) }

// serveShared is serve for a connection that has shared memory, unless that is nil.
func (s *server) serveShared(stream io.ReadWriteCloser, shared *wire.Shared) {
	defer func() { _ = stream.Close() }()
	ctx, cancel := context.WithCancel(s.life)
	defer cancel()
	c := &connection{server: s, pipe: wire.NewPipe(stream), cancel: cancel}
	if shared != nil {
		c.pipe.Share(*shared)
	}
	ctx = setting.WithSpelling(sdk.WithReporter(ctx, c), setting.Arguments)
	for c.answerNext(ctx) == nil {
		c.endWatch()
	}
}

func (s *server) oracle(handle uint64) (held, error) {
	if found, ok := s.oracles.Load(handle); ok {
		return found.(held), nil
	}
	return held{}, sdk.Errorf(sdk.ErrInvalid, "the oracle is closed")
}

// free closes an oracle, if there is one with that handle.
func (s *server) free(handle uint64) {
	found, ok := s.oracles.LoadAndDelete(handle)
	if !ok {
		return
	}
	if o := found.(held); o.host != nil {
		_ = o.host.Close() // No caller waits for the outcome.
	} else if info := o.Info(); info.Size*int64(info.Dim) <= keptCoordinates {
		return
	}
	s.release.Reset(releaseDelay)
}

// close waits for the calls, which life has cancelled, and then closes every oracle.
func (s *server) close() {
	s.calls.Lock()
	for handle := range s.oracles.Range {
		s.free(handle.(uint64))
	}
}
