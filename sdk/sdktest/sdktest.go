// Package sdktest is the conformance kit: it tries the laws of package sdk on each
// capability that a plugin's oracle kinds claim, and reports the smallest failing input.
//
// Kinds that take data or oracles get seeded sets, degenerate ones among them, and
// are held against a linear scan. A kind may refuse a set with [sdk.ErrInvalid]. One
// that takes nothing is held against its own items, or else its own other answers.
// Any geometry that is given for a row must be the same for every query, and at the row's distance.
//
// Algorithms run on linear scans of the same sets. They must not panic or fail but with [sdk.ErrInvalid],
// and must emit well-formed tables, as declared and the same each time.
//
// A parameter that names columns gets seeded ones, with absent values, negative numbers and, unless
// it is Numeric, text. The rows of such a kind's data have gaps in most trials.
package sdktest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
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
	// Reference holds, by kind, the author's own data and distance.
	Reference map[string]Reference
}

// Reference stands in for the kit's data, or for its measure of distance. Either part may be nil.
type Reference struct {
	// Data draws the data of one trial, whose rows count from 0. The kit may drop rows to shrink a failure.
	// By default a kind with DataColumns gets seeded numbers in each of them.
	Data func(r *rand.Rand) sdk.Dataset
	// Distance measures, as plainly as can be, from a query to the item of an oracle that one row of its data
	// describes. Without it, a kind with DataColumns is held only against its own other answers.
	Distance func(query, item []float64) float64
}

// Run fails t unless every kind of p conforms, both in this process and over the wire.
// It logs an algorithm that declines all the kit's data and parameters; given its own, that is a failure.
func Run(t testing.TB, p sdk.Plugin, opts Options) {
	t.Helper()
	if err := check(t.Context(), p, opts, t.Log); err != nil {
		t.Fatal(err)
	}
	if err := overWire(t.Context(), p, opts); err != nil {
		t.Fatal("over the wire: ", err)
	}
}

// Check tries every kind of p in this process.
func Check(ctx context.Context, p sdk.Plugin, opts Options) error {
	return check(ctx, p, opts, func(...any) {})
}

func check(ctx context.Context, p sdk.Plugin, opts Options, log func(...any)) (err error) {
	record := func(kind string, failure error) {
		if errors.Is(failure, conform.ErrUntried) {
			log(fmt.Sprintf("%s.%s: %v", p.Name, kind, failure))
		} else if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s.%s: %w", p.Name, kind, failure))
		}
	}
	for _, kind := range p.Oracles {
		_, failure := conform.Kind(ctx, kind, opts.of(kind.Name))
		record(kind.Name, failure)
	}
	for _, kind := range p.Algorithms {
		_, failure := conform.Algorithm(ctx, kind, opts.of(kind.Name))
		record(kind.Name, failure)
	}
	return err
}

func (o Options) of(kind string) conform.Options {
	reference := o.Reference[kind]
	return conform.Options{Trials: cmp.Or(o.Trials, conform.DefaultTrials), With: o.Params[kind], Data: reference.Data, Distance: reference.Distance}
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
