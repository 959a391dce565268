package wire

import (
	"errors"
	"fmt"
	"net"
	"sync"

	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// inputServer serves to one plugin those of its input oracles that live in other
// processes. It starts listening when the first is needed.
type inputServer struct {
	socket string
	served registry

	mu      sync.Mutex
	server  *grpc.Server
	stopped bool
}

// serve makes o available to the plugin until undo runs, and returns the address by which the plugin reaches it.
func (l *inputServer) serve(o sdk.Oracle, undo *cleanup) (*pb.Input, error) {
	if err := l.listen(); err != nil {
		return nil, fmt.Errorf("serving an input to the plugin: %w", err)
	}
	handle := l.served.add(o, "", new(cleanup))
	undo.add(func() error { return l.served.remove(handle) })
	return &pb.Input{Oracle: handle, Socket: []byte(l.socket), Info: newEntry(o, "").describe()}, nil
}

func (l *inputServer) listen() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.stopped {
		return errors.New("it has been stopped")
	}
	if l.server != nil {
		return nil
	}
	listener, err := net.Listen("unix", l.socket)
	if err != nil {
		return err
	}
	server := NewServer(nil)
	pb.RegisterOraclesServer(server, oraclesServer{open: &l.served})
	go func() { _ = server.Serve(listener) }() // If it fails, so do the plugin's calls, which report it.
	l.server = server
	return nil
}

func (l *inputServer) stop() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stopped = true
	if l.server != nil {
		l.server.Stop()
	}
}
