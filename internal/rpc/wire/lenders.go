package wire

import (
	"context"
	"sync"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
)

// lenders holds a plugin's connections to the sockets on which the host lends it oracles. They last as
// long as the plugin does, since a connection costs more than a whole run on a small set.
type lenders struct {
	mu    sync.Mutex
	peers map[string]*peer
}

// borrow returns a proxy for an input that the host serves.
func (l *lenders) borrow(ctx context.Context, input *pb.Input) (*proxy, error) {
	host, err := l.at(string(input.Socket))
	if err != nil {
		return nil, err
	}
	if input.Info == nil {
		return host.proxy(ctx, input.Oracle)
	}
	return host.describedProxy(input.Oracle, input.Info)
}

// at returns the peer that listens on a socket.
func (l *lenders) at(socket string) (*peer, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.peers[socket] == nil {
		conn, err := DialSocket(socket)
		if err != nil {
			return nil, err
		}
		if l.peers == nil {
			l.peers = map[string]*peer{}
		}
		l.peers[socket] = &peer{name: "the host", oracles: pb.NewOraclesClient(conn)}
	}
	return l.peers[socket], nil
}
