// Package plugin turns an [sdk.Plugin] into a program that geohost can start.
//
// A plugin's main function is one call of [Serve]. Build it as
// geohost-plugin-NAME, and put it beside geohost, on PATH, or in a folder named
// by --plugin-dir or GEOHOST_PLUGIN_PATH.
//
// Log with [log/slog]: its default logger writes to the host's log. Print
// nothing to standard output before Serve, and leave standard input unread, as
// both belong to the host.
package plugin

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

const garbagePercent = 30

// Serve answers the host's calls, and ends the process when the host finishes
// or dies. It never returns. Run by hand, it says what the program is and exits
// with status 2. A panic in a call becomes that call's error. Unless GOGC is
// set, Serve makes the garbage collector favour memory over time.
func Serve(p sdk.Plugin) {
	if os.Getenv(wire.Handshake.MagicCookieKey) != wire.Handshake.MagicCookieValue {
		fmt.Fprintf(os.Stderr, "This is the geohost plugin %q; geohost starts it when a command needs it.\n"+
			"Keep it beside geohost, on PATH or in GEOHOST_PLUGIN_PATH, and see what it offers with:\n\n"+
			"  geohost plugin show %s\n", p.Name, p.Name)
		os.Exit(2)
	}
	bulk.LimitGarbage(garbagePercent)
	go wire.Prepare()
	slog.SetDefault(newLogger(os.Stderr))
	go func() {
		// However the lifeline ends, the host is gone.
		_, _ = io.Copy(io.Discard, os.Stdin)
		removeSockets(os.Getenv(goplugin.EnvUnixSocketDir))
		os.Exit(0)
	}()
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         goplugin.PluginSet{"geohost": services{plugin: p}},
		GRPCServer:      wire.NewServer,
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: os.Stderr, JSONFormat: true}),
	})
	os.Exit(1) // The host stops a plugin through the lifeline, so serving has failed.
}

// removeSockets tidies up for a host that was killed. It spares a folder that holds anything else.
func removeSockets(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Type()&fs.ModeSocket != 0 {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	_ = os.Remove(dir)
}

// services is a plugin as go-plugin wants it.
type services struct {
	goplugin.NetRPCUnsupportedPlugin
	plugin sdk.Plugin
}

func (s services) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	wire.Register(server, s.plugin)
	return nil
}

func (services) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return conn, nil
}
