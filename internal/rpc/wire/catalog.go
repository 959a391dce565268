package wire

import (
	"context"

	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/internal/sums"
	"github.com/geohost/geohost/sdk"
)

const (
	// maxPublicRequestBytes admits a full window's coordinates with a rank, a radius and a row for each query.
	maxPublicRequestBytes = 64 << 20
	maxPublicAnswers      = 1 << 22
)

// Catalog serves named oracles to clients on the network. They may only query them, with requests of limited size.
type Catalog struct{ open registry }

// NewCatalog registers the querying service, and no other, on a server.
func NewCatalog(server *grpc.Server) *Catalog {
	s := &Catalog{open: registry{named: true}}
	pb.RegisterOraclesServer(server, oraclesServer{open: &s.open, public: true})
	return s
}

// Put serves o under a name, in place of any other. The caller still owns it.
func (s *Catalog) Put(name string, o sdk.Oracle) {
	handle := s.open.add(o, "", new(cleanup))
	s.open.mu.Lock()
	defer s.open.mu.Unlock()
	e := s.open.entries[handle]
	delete(s.open.entries, handle)
	e.info.Capabilities &^= sdk.CanSave
	s.open.entries[name] = e
}

// checkPublic refuses what a client of a [Catalog] may not ask of an oracle in dim dimensions.
func (q question) checkPublic(dim int) error {
	if q.capability == sdk.CanSave {
		return sdk.Errorf(sdk.ErrUnsupported, "a served oracle can only be queried")
	}
	tooManySums := q.capability == sdk.CanSums && q.queries.Len() > maxPublicAnswers/sums.Width(q.sumsRequest(), dim)
	if tooManySums || max(q.answers(), q.queries.Len()) > maxPublicAnswers {
		return sdk.Errorf(sdk.ErrInvalid, "the request asks for over %d answers", maxPublicAnswers)
	}
	return nil
}

// OpenServed returns a proxy for the oracle that a [Catalog] at the other end of conn serves under name. It
// takes ownership of conn, which closes with the proxy. Errors call the other end server.
func OpenServed(ctx context.Context, conn *grpc.ClientConn, server, name string) (sdk.Oracle, error) {
	o, err := (&peer{name: server, oracles: pb.NewOraclesClient(conn)}).proxy(ctx, name)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	o.inCatalog = true
	o.cleanup.add(conn.Close)
	return o, nil
}
