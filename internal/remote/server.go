// Package remote puts oracles on the network, and offers the kind host.remote that uses them.
package remote

import (
	"context"
	"crypto/subtle"
	"net"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"

	"github.com/geohost/geohost/internal/wire"
	"github.com/geohost/geohost/sdk"
)

const (
	// running requests hold memory; the others wait their turn, up to admitted in all.
	running, admitted = 16, 256
	// requestTime keeps a stalled client from holding its place for good.
	requestTime = 10 * time.Minute
	drainTime   = 30 * time.Second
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
	admitted chan struct{}
	running  chan struct{}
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
	s := &Server{health: health.NewServer(), admitted: make(chan struct{}, admitted), running: make(chan struct{}, running)}
	if s.token, err = readToken(opts.TokenFile); err != nil {
		return nil, err
	}
	options := []grpc.ServerOption{grpc.ChainUnaryInterceptor(s.guardUnary), grpc.ChainStreamInterceptor(s.guardStream), grpc.MaxConcurrentStreams(admitted)}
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

// Drain refuses new requests, and lets those under way finish.
func (s *Server) Drain() {
	s.SetHealthy(false)
	defer time.AfterFunc(drainTime, s.grpc.Stop).Stop()
	s.grpc.GracefulStop()
	_ = s.Listener.Close() // It is closed already if Run began.
}

func (s *Server) authorize(ctx context.Context) error {
	given := strings.Join(metadata.ValueFromIncomingContext(ctx, "authorization"), "")
	if s.token != "" && subtle.ConstantTimeCompare([]byte(given), []byte("Bearer "+s.token)) != 1 {
		return status.Error(codes.Unauthenticated, "the token is missing or wrong")
	}
	return nil
}

func (s *Server) guardUnary(ctx context.Context, req any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	if err := s.authorize(ctx); err != nil && info.FullMethod != grpc_health_v1.Health_Check_FullMethodName {
		return nil, sdk.Errorf(sdk.ErrInvalid, "the token is missing or wrong")
	}
	return handle(ctx, req)
}

func (s *Server) guardStream(srv any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	if err := s.authorize(stream.Context()); err != nil {
		return err
	}
	select {
	case s.admitted <- struct{}{}:
		defer func() { <-s.admitted }()
	default:
		return status.Error(codes.ResourceExhausted, "the server has too many requests; try again")
	}
	if !strings.HasPrefix(info.FullMethod, "/geohost.") {
		return handle(srv, stream)
	}
	select {
	case s.running <- struct{}{}:
		defer func() { <-s.running }()
	case <-stream.Context().Done():
		return stream.Context().Err()
	}
	// Returning ends the stream, and with it a handler that waits on its client.
	done, timer := make(chan error, 1), time.NewTimer(requestTime)
	defer timer.Stop()
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- status.Errorf(codes.Internal, "panic: %v", cause)
			}
		}()
		done <- handle(srv, stream)
	}()
	select {
	case err := <-done:
		return err
	case <-timer.C:
		return status.Error(codes.DeadlineExceeded, "the request took too long")
	}
}
