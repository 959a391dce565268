// Package sdktest is the conformance kit: it tries the laws of package sdk on each
// capability that a plugin's oracle kinds claim, and reports the smallest failing input.
//
// Kinds that take data or oracles get seeded sets, degenerate ones among them, and
// are held against a linear scan. A kind may refuse a set with [sdk.ErrInvalid]. One
// that takes nothing is held against its own items, or else its own other answers.
// Any geometry that is given for a row must be the same for every query, and at the row's distance.
package sdktest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/verify/conform"
	"github.com/geohost/geohost/sdk"
)

// Options adjusts the kit. The zero value is ready for use.
type Options struct {
	// Trials is the number of data sets for each kind; 0 means 32.
	Trials int
	// Params holds, by kind, parameters to open it with. The kit picks "k", "eps" and "confidence" unless they are given.
	Params map[string]sdk.Params
}

// Run fails t unless every oracle kind of p conforms, both in this process and over the wire.
func Run(t testing.TB, p sdk.Plugin, opts Options) {
	t.Helper()
	if err := Check(t.Context(), p, opts); err != nil {
		t.Fatal(err)
	}
	if err := overWire(t.Context(), p, opts); err != nil {
		t.Fatal("over the wire: ", err)
	}
}

// Check tries every oracle kind of p in this process.
func Check(ctx context.Context, p sdk.Plugin, opts Options) (err error) {
	for _, kind := range p.Oracles {
		if _, failure := conform.Kind(ctx, kind, opts.Params[kind.Name], cmp.Or(opts.Trials, conform.DefaultTrials)); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s.%s: %w", p.Name, kind.Name, failure))
		}
	}
	return err
}

func overWire(ctx context.Context, p sdk.Plugin, opts Options) (err error) {
	dir, err := os.MkdirTemp("", "sdktest")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	listener, err := net.Listen("unix", filepath.Join(dir, "plugin"))
	if err != nil {
		return err
	}
	server := wire.NewServer(nil)
	wire.Register(server, p)
	go func() { _ = server.Serve(listener) }() // If it fails, so do the calls.
	defer server.Stop()
	conn, err := wire.DialSocket(listener.Addr().String())
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	client, err := wire.Connect(ctx, wire.Remote{Name: p.Name, Conn: conn, Dir: dir})
	if err != nil {
		return err
	}
	defer client.Close()
	return Check(ctx, client.Plugin(), opts)
}
