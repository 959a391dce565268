//go:build unix

package launch

import (
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// relay is an algorithm that asks its input, which the host must serve to it.
var relay = sdk.AlgorithmKind{
	Name: "relay", Inputs: sdk.Inputs{Min: 1, Max: 1},
	Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		origin := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0}}}
		counts, err := sdk.Count(ctx, req.Inputs[0], sdk.CountRequest{Queries: origin, Radius: sdk.Values{1}})
		if err != nil {
			return err
		}
		return emit(sdk.Table{{Name: "count", Cells: sdk.Floats(counts.Value)}})
	},
}

type seven struct{}

func (seven) Info() sdk.Info { return sdk.Info{Dim: 1, Min: []float64{0}, Max: []float64{1}} }

func (seven) Count(context.Context, sdk.CountRequest) (sdk.Bounds, error) {
	return sdk.Bounds{Value: []float64{7}}, nil
}

// serveWithoutTLS is a plugin that knows nothing of go-plugin. Its handshake ends with suffix.
func serveWithoutTLS(network, suffix string) {
	address := "127.0.0.1:0"
	if network == "unix" {
		address = filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "plugin")
	}
	listener, err := net.Listen(network, address)
	if err != nil {
		panic(err)
	}
	server := wire.NewServer(nil)
	wire.Register(server, sdk.Plugin{Algorithms: []sdk.AlgorithmKind{relay}})
	go func() { _ = server.Serve(listener) }() // If it fails, so do the calls.
	fmt.Printf("1|1|%s|%s|grpc%s\n", network, listener.Addr(), suffix)
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}

// startAsOnWindows starts a plugin with an offer of TLS, runs its last algorithm, which is relay, and returns its log.
func startAsOnWindows(t *testing.T, spec Spec) (*Process, *bytes.Buffer) {
	t.Helper()
	var log bytes.Buffer
	spec.Logger = hclog.New(&hclog.LoggerOptions{Output: &log})
	p, err := startProcess(t.Context(), spec, true)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	var count float64
	kinds := p.Plugin().Algorithms
	err = kinds[len(kinds)-1].Run(t.Context(), sdk.RunRequest{Inputs: []sdk.Oracle{seven{}}}, func(table sdk.Table) error {
		count = table[0].Cells.(sdk.Floats)[0]
		return nil
	})
	if err != nil || count != 7 {
		t.Fatalf("got %v, %v", count, err)
	}
	return p, &log
}

func TestMutualTLSAdmitsOnlyTheHost(t *testing.T) {
	p, log := startAsOnWindows(t, self(t))
	for name, security := range map[string]credentials.TransportCredentials{
		"no TLS":         insecure.NewCredentials(),
		"no certificate": credentials.NewTLS(&tls.Config{InsecureSkipVerify: true}),
	} {
		conn, err := grpc.NewClient("unix:"+p.manager.ReattachConfig().Addr.String(), grpc.WithTransportCredentials(security))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := pb.NewPluginClient(conn).Describe(t.Context(), &pb.Empty{}); status.Code(err) != codes.Unavailable {
			t.Errorf("a client with %s got %v", name, err)
		}
		_ = conn.Close()
	}
	if err := p.Close(); err != nil || log.Len() > 0 {
		t.Errorf("got %v, and the log %q", err, log)
	}
	wantGone(t, p)
}

func TestPluginMayDeclineTLS(t *testing.T) {
	for _, c := range []struct{ network, suffix string }{{"tcp", ""}, {"tcp", "|"}, {"tcp", "|" + strings.Repeat("A", 80)}, {"unix", ""}} {
		spec := self(t)
		spec.Command = []string{spec.Command[0], "without-tls", c.network, c.suffix}
		p, log := startAsOnWindows(t, spec)
		if err := p.Close(); err != nil || strings.Contains(log.String(), "other users") != (c.network == "tcp") {
			t.Errorf("%v: got %v, and the log %q", c, err, log)
		}
	}
}
