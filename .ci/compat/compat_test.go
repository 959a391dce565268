package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

// module exposes internal types in each way: by an alias, by embedding, and as a result.
const module = `
-- go.mod --
module example.com/m
go 1.26
-- internal/engine/e.go --
package engine
type Tree struct{ Size int; cache int }
func (*Tree) Kth(k int) float64 { return 0 }
type Base struct{ Dim int }
func (*Base) Count(r float64) int { return 0 }
type Cursor struct{}
func (Cursor) Next() bool { return false }
func Unseen() {}
-- points/p.go --
package points
import "example.com/m/internal/engine"
type Index = engine.Tree
type base = engine.Base
type Balls struct{ *base }
func Walk() engine.Cursor { return engine.Cursor{} }
type Metric struct{ Radius float64 }
type Oracle interface{ Info() string }
type List[T any] struct{ Items []T }
func (List[U]) First() (u U) { return }
const Eps = 0.25
-- sdk/proto/p.proto --
syntax = "proto3";
package p;
option go_package = "example.com/m/internal/pb";
service Plugin {
  rpc Open(stream Frame) returns (Frame);
  rpc Close(Frame) returns (Frame);
}
message Frame {
  enum Type { NONE = 0; FLOAT = 1; }
  int32 dim = 1;
  repeated double values = 2;
  oneof body { string note = 3; bytes data = 4; }
  map<string, int64> totals = 5;
}
`

// writeModule writes the module with each old text of the pairs replaced by its new one.
func writeModule(t *testing.T, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(module, pairs[i]) {
			t.Fatalf("the module has no %q", pairs[i])
		}
	}
	files, err := txtar.FS(txtar.Parse([]byte(strings.NewReplacer(pairs...).Replace(module))))
	if err != nil {
		t.Fatal(err)
	}
	root := filepath.Join(t.TempDir(), "m")
	if err := os.CopyFS(root, files); err != nil {
		t.Fatal(err)
	}
	return root
}

// A change is an edit of the module, and a part of the message that it must cause, or "" if it is compatible.
type change struct {
	name, want string
	pairs      []string
}

func tryChanges(t *testing.T, c contract, changes []change) {
	record := t.TempDir()
	if err := c.record(writeModule(t), record); err != nil {
		t.Fatal(err)
	}
	for _, change := range changes {
		t.Run(change.name, func(t *testing.T) {
			t.Parallel()
			err := c.check(writeModule(t, change.pairs...), record)
			switch {
			case change.want == "" && err != nil:
				t.Fatal(err)
			case change.want == "":
			case err == nil || !strings.HasPrefix(err.Error(), "incompatible") || !strings.Contains(err.Error(), change.want):
				t.Fatalf("got %v, want an incompatibility with %q", err, change.want)
			}
		})
	}
}

func TestAPI(t *testing.T) {
	tryChanges(t, contracts[0], []change{
		{"internal package moved", "", []string{"internal/engine", "internal/deep/core", "engine", "core", "Cursor", "Walker"}},
		{"alias made a real type", "", []string{"Index = engine.Tree", "Index struct{ Size int }\nfunc (*Index) Kth(int) float64 { return 0 }"}},
		{"embedding made explicit", "", []string{"struct{ *base }", "struct{ Dim int }\nfunc (Balls) Count(float64) int { return 0 }"}},
		{"unseen names changed", "", []string{"Unseen", "Other", "cache int", "memo string"}},
		{"field added", "", []string{"Radius float64", "Radius, Box float64"}},
		{"method removed behind an alias", "Kth: removed", []string{"Kth", "kth"}},
		{"field removed behind an alias", "Size: removed", []string{"Size", "size"}},
		{"promoted method removed", "Count: removed", []string{"Count", "count"}},
		{"promoted signature changed", "Count: changed", []string{"r float64", "r float32"}},
		{"promoted field retyped", "Dim: changed", []string{"Dim int", "Dim uint"}},
		{"receiver made a pointer", "Count", []string{"struct{ *base }", "struct{ base }"}},
		{"method of a result removed", "Next: removed", []string{"Next", "next"}},
		{"function changed", "Walk: changed", []string{"Walk()", "Walk(int)"}},
		{"generic method removed", "First", []string{"First", "first"}},
		{"interface widened", "Close: added", []string{"Info() string", "Info() string; Close()"}},
		{"no longer comparable", "comparable", []string{"Radius float64", "Radius float64; box []float64"}},
		{"constant changed", "Eps: value changed", []string{"0.25", "0.5"}},
		{"public package moved", "Points_Walk: removed", []string{"points/p.go", "dots/p.go"}},
	})
}

func TestProtocol(t *testing.T) {
	tryChanges(t, contracts[1], []change{
		{"additions", "", []string{"dim = 1;", "dim = 1; bool box = 9;", "FLOAT = 1;", "FLOAT = 1; INT = 2;", "Plugin {", "Plugin { rpc Ping(Frame) returns (Frame);"}},
		{"generated package moved", "", []string{"internal/pb", "internal/rpc/pb"}},
		{"field renumbered", "Frame.dim", []string{"dim = 1", "dim = 9"}},
		{"field retyped", "Frame.dim", []string{"int32 dim", "sint32 dim"}},
		{"field renamed", "Frame.dim", []string{"dim", "axes"}},
		{"field removed", "Frame.dim", []string{"int32 dim = 1;", "reserved 1;"}},
		{"field made single", "Frame.values", []string{"repeated ", ""}},
		{"field taken out of a oneof", "Frame.data", []string{"bytes data = 4; }", "} bytes data = 4;"}},
		{"map retyped", "TotalsEntry.value", []string{"int64>", "double>"}},
		{"value renumbered", "FLOAT", []string{"FLOAT = 1", "FLOAT = 2"}},
		{"rpc removed", "Plugin.Close", []string{"rpc Close(Frame) returns (Frame);", ""}},
		{"rpc no longer streams", "Plugin.Open", []string{"stream ", ""}},
	})
}
