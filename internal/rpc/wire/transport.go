package wire

import (
	"context"
	"net"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/experimental"
)

// Handshake is what the host and a plugin must agree on before they speak.
var Handshake = goplugin.HandshakeConfig{
	ProtocolVersion:  1,
	MagicCookieKey:   "GEOHOST_PLUGIN_COOKIE",
	MagicCookieValue: "proximity-oracle",
}

const (
	// chunkSize is the most data in one frame: small enough to stay in cache between copies.
	chunkSize = 256 << 10
	// The flow-control windows are fixed, because gRPC's adaptive ones start at only 64 KiB.
	// They also bound the memory that is buffered for a slow reader.
	streamWindow = 4 * chunkSize
	connWindow   = 16 * streamWindow
	socketBuffer = 128 << 10
	maxMessage   = 4 << 20
	// streamWorkers is how many goroutines wait for calls, to spare each call the growing of a new stack. Further calls get their own.
	streamWorkers = 64
)

// NewServer returns a gRPC server that is tuned for batches.
func NewServer(options []grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append([]grpc.ServerOption{
		grpc.ForceServerCodecV2(newCodec()),
		grpc.StaticStreamWindowSize(streamWindow),
		grpc.StaticConnWindowSize(connWindow),
		grpc.ReadBufferSize(socketBuffer),
		grpc.WriteBufferSize(socketBuffer),
		grpc.MaxRecvMsgSize(maxMessage),
		grpc.NumStreamWorkers(streamWorkers),
		grpc.ChainUnaryInterceptor(guardUnary),
		grpc.ChainStreamInterceptor(guardStream),
	}, options...)...)
}

// DialOptions returns the options that a connection given to [Connect] needs.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(newCodec()), grpc.MaxCallRecvMsgSize(maxMessage)),
		grpc.WithStaticStreamWindowSize(streamWindow),
		grpc.WithStaticConnWindowSize(connWindow),
		experimental.WithBufferPool(&transportBuffers),
		grpc.WithReadBufferSize(socketBuffer),
		grpc.WithWriteBufferSize(socketBuffer),
	}
}

// DialSocket connects to a Unix socket. It uses a custom dialer because a gRPC
// target is a URL, and not every path is valid in one.
func DialSocket(path string) (*grpc.ClientConn, error) {
	return grpc.NewClient("passthrough:///localhost", append(DialOptions(),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", path)
		}))...)
}
