package wire

import (
	"context"

	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

const (
	// sharedRequestBytes admits a full window's coordinates with a rank, a radius and a row for each query.
	sharedRequestBytes = 64 << 20
	sharedAnswers      = 1 << 22
)

// Shelf holds oracles under names, for clients that may only query them, within limits.
type Shelf struct{ open registry }

// NewShelf registers the querying service, and no other, on a server.
func NewShelf(server *grpc.Server) *Shelf {
	s := &Shelf{open: registry{named: true}}
	pb.RegisterOraclesServer(server, oraclesServer{open: &s.open, public: true})
	return s
}

// Put serves o under a name, in place of any other. The caller still owns it.
func (s *Shelf) Put(name string, o sdk.Oracle) {
	handle := s.open.add(o, "", new(cleanup))
	s.open.mu.Lock()
	defer s.open.mu.Unlock()
	e := s.open.entries[handle]
	delete(s.open.entries, handle)
	e.info.Capabilities &^= sdk.CanSave
	s.open.entries[name] = e
}

// checkPublic refuses what a client of a shelf may not ask.
func (q question) checkPublic() error {
	if q.capability == sdk.CanSave {
		return sdk.Errorf(sdk.ErrUnsupported, "a served oracle can only be queried")
	}
	if q.answersPerQuery()*q.queries.Len() > sharedAnswers {
		return sdk.Errorf(sdk.ErrInvalid, "the request asks for over %d answers", sharedAnswers)
	}
	return nil
}

// Borrow returns the oracle that a shelf at the other end of conn serves under a name.
// Closing it closes conn. server stands for that end in errors.
func Borrow(ctx context.Context, conn *grpc.ClientConn, server, name string) (sdk.Oracle, error) {
	o, err := (&peer{name: server, oracles: pb.NewOraclesClient(conn)}).proxy(ctx, name)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	o.shelved = true
	o.cleanup.add(conn.Close)
	return o, nil
}
