// Package remote puts oracles on the network, and offers the kind host.remote that uses them.
package remote

import (
	"context"
	"net"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

const (
	drainTime = 30 * time.Second
	// noticeTime lets health watches hear that the server is stopping before they are ended.
	noticeTime = 100 * time.Millisecond
	// handshakeTime bounds a connection that never speaks, for which gRPC would wait even when told to stop.
	handshakeTime = 5 * time.Second
)

// Options says where to listen. Any address but loopback needs all three files.
type Options struct {
	Address                      string
	CertFile, KeyFile, TokenFile string
}

// Server serves a shelf of oracles, with health and reflection.
type Server struct {
	*wire.Shelf
	Listener net.Listener
	grpc     *grpc.Server
	health   *health.Server
	token    string
	// queries and watches hold a token for each stream admitted.
	queries, watches chan struct{}
	scheduler        *scheduler
	// serving bounds the streams of health and reflection, which never end by themselves.
	serving     context.Context
	stopServing context.CancelCauseFunc
}

func invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

func isLoopback(address string) bool {
	name, _, _ := net.SplitHostPort(address)
	return name == "localhost" || net.ParseIP(name).IsLoopback()
}

func readToken(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	text, err := os.ReadFile(path)
	if token := strings.TrimSpace(string(text)); err == nil && token != "" {
		return token, nil
	}
	return "", invalid("the token file %s is empty or cannot be read", path)
}

// Listen checks the options and takes the address. It serves nothing until Run.
func Listen(opts Options) (_ *Server, err error) {
	if _, _, err := net.SplitHostPort(opts.Address); err != nil {
		return nil, invalid("--listen %q needs the form HOST:PORT", opts.Address)
	}
	if !isLoopback(opts.Address) && (opts.CertFile == "" || opts.TokenFile == "") {
		return nil, invalid("%q is not a loopback address and port, so it needs --tls-cert, --tls-key and --token-file", opts.Address)
	}
	s := &Server{health: health.NewServer(), scheduler: newScheduler()}
	s.queries, s.watches = make(chan struct{}, admitted), make(chan struct{}, admitted)
	s.serving, s.stopServing = context.WithCancelCause(context.Background())
	if s.token, err = readToken(opts.TokenFile); err != nil {
		return nil, err
	}
	options := []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(s.guardUnary), grpc.ChainStreamInterceptor(s.guardStream), grpc.UnknownServiceHandler(refuseUnknown),
		grpc.MaxConcurrentStreams(admitted), grpc.ConnectionTimeout(handshakeTime),
	}
	if opts.CertFile != "" || opts.KeyFile != "" {
		tls, err := credentials.NewServerTLSFromFile(opts.CertFile, opts.KeyFile)
		if err != nil {
			return nil, invalid("--tls-cert and --tls-key: %w", err)
		}
		options = append(options, grpc.Creds(tls))
	}
	if s.Listener, err = net.Listen("tcp", opts.Address); err != nil {
		return nil, invalid("%w", err)
	}
	s.grpc = wire.NewServer(options)
	s.Shelf = wire.NewShelf(s.grpc)
	grpc_health_v1.RegisterHealthServer(s.grpc, s.health)
	reflection.Register(s.grpc)
	return s, nil
}

// SetHealthy sets what the health service reports.
func (s *Server) SetHealthy(healthy bool) {
	if healthy {
		s.health.Resume()
	} else {
		s.health.Shutdown()
	}
}

// Run serves until Drain.
func (s *Server) Run() error { return s.grpc.Serve(s.Listener) }

// Drain refuses new requests, lets queries under way finish, and ends all other streams.
func (s *Server) Drain() {
	s.SetHealthy(false)
	time.AfterFunc(noticeTime, func() { s.stopServing(errStopping) })
	defer time.AfterFunc(drainTime, s.grpc.Stop).Stop()
	s.grpc.GracefulStop()
	_ = s.Listener.Close() // It is closed already if Run began.
}
