// Package remote puts oracles on the network, and offers the kind host.remote that uses them.
package remote

import (
	"context"
	"net"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

const (
	drainTime = 30 * time.Second
	// noticeTime is the delay between telling health watches that the server is stopping and closing their streams.
	noticeTime = 100 * time.Millisecond
	// handshakeTime limits a new connection's handshake. gRPC waits for a silent connection even when the server is stopping.
	handshakeTime = 5 * time.Second
)

// Options says where to listen. Any address but loopback needs all three files.
type Options struct {
	Address                      string
	CertFile, KeyFile, TokenFile string
	// Logger, unless nil, is told of refused tokens.
	Logger hclog.Logger
}

// Server serves a catalog of oracles, with gRPC's health and reflection services.
type Server struct {
	*wire.Catalog
	Listener net.Listener
	grpc     *grpc.Server
	health   *health.Server
	token    string
	refusals *refusalLog
	// queries and watches are semaphores that limit the open streams: those of queries, and those of health and reflection.
	queries, watches chan struct{}
	scheduler        *scheduler
	// serving is cancelled at shutdown to close the streams of health and reflection, which never end by themselves.
	serving     context.Context
	stopServing context.CancelCauseFunc
}

func invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

func isLoopback(address string) bool {
	name, _, _ := net.SplitHostPort(address)
	return name == "localhost" || net.ParseIP(name).IsLoopback()
}

func (o Options) check() error {
	_, _, err := net.SplitHostPort(o.Address)
	switch {
	case err != nil:
		return invalid("%s %q needs the form HOST:PORT", setting.Listen, o.Address)
	case !isLoopback(o.Address) && (o.CertFile == "" || o.TokenFile == ""):
		return invalid("%q is not a loopback address and port, so it needs %s, %s and %s", o.Address, setting.TLSCert, setting.TLSKey, setting.TokenFile)
	case o.CertFile != "" && o.KeyFile == "":
		return invalid("%s needs %s, the file of the certificate's private key", setting.TLSCert, setting.TLSKey)
	case o.KeyFile != "" && o.CertFile == "":
		return invalid("%s needs %s, the file of the key's certificate", setting.TLSKey, setting.TLSCert)
	}
	return nil
}

// Listen checks the options and takes the address. It serves nothing until Run.
func Listen(opts Options) (_ *Server, err error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	if opts.Logger == nil {
		opts.Logger = hclog.NewNullLogger()
	}
	s := &Server{health: health.NewServer(), scheduler: newScheduler()}
	s.refusals = &refusalLog{logger: opts.Logger, interval: refusalInterval}
	s.queries, s.watches = make(chan struct{}, maxStreams), make(chan struct{}, maxStreams)
	s.serving, s.stopServing = context.WithCancelCause(context.Background())
	if s.token, err = readToken(opts.TokenFile); err != nil {
		return nil, err
	}
	options := []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(s.guardUnary), grpc.ChainStreamInterceptor(s.guardStream), grpc.UnknownServiceHandler(refuseUnknown),
		grpc.MaxConcurrentStreams(maxStreams), grpc.ConnectionTimeout(handshakeTime),
	}
	if opts.CertFile != "" {
		tls, err := credentials.NewServerTLSFromFile(opts.CertFile, opts.KeyFile)
		if err != nil {
			return nil, invalid("%s and %s: %w", setting.TLSCert, setting.TLSKey, err)
		}
		options = append(options, grpc.Creds(tls))
	}
	if s.Listener, err = net.Listen("tcp", opts.Address); err != nil {
		return nil, invalid("%w", err)
	}
	s.grpc = wire.NewServer(options)
	s.Catalog = wire.NewCatalog(s.grpc)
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
	s.refusals.flush()
	_ = s.Listener.Close() // It is closed already if Run began.
}
