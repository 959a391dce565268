package launch

import (
	"context"
	"strings"
	"time"

	"google.golang.org/grpc"
)

// watch ends a plugin that sends nothing, not even progress, for so long while a call waits on it.
func (c *child) watch(patience time.Duration) grpc.StreamClientInterceptor {
	return func(ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, start grpc.Streamer, opts ...grpc.CallOption) (grpc.ClientStream, error) {
		stream, err := start(ctx, desc, conn, method, opts...)
		// go-plugin's own streams are idle for good.
		if err != nil || !strings.HasPrefix(method, "/geohost.") {
			return stream, err
		}
		return watched{stream, c, patience}, nil
	}
}

type watched struct {
	grpc.ClientStream
	child    *child
	patience time.Duration
}

func (w watched) giveUp() {
	w.child.silence.Store(int64(w.patience))
	w.child.kill()
}

func (w watched) SendMsg(m any) error {
	defer time.AfterFunc(w.patience, w.giveUp).Stop()
	return w.ClientStream.SendMsg(m)
}

func (w watched) RecvMsg(m any) error {
	defer time.AfterFunc(w.patience, w.giveUp).Stop()
	return w.ClientStream.RecvMsg(m)
}
