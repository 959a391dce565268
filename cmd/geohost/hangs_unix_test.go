//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

func init() {
	programs["geohost-plugin-source"] = sourceMain
	programs["geohost-plugin-relay"] = relayMain
}

// hangLimit is the --plugin-timeout of these tests, as text and as a duration.
const (
	hangLimitFlag = "--plugin-timeout=1"
	hangLimit     = time.Second
)

// freeze stops this process, if FAULT names it.
func freeze(name string) {
	if os.Getenv("FAULT") == "freeze "+name {
		_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		time.Sleep(time.Hour) // The signal may reach this thread late.
	}
}

// sourceMain is a plugin whose oracle behaves as FAULT says.
func sourceMain() {
	open := func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return source{}, nil }
	plugin.Serve(sdk.Plugin{Name: "source", Oracles: []sdk.OracleKind{{Name: "set", Offers: sdk.CanCount, Open: open}}})
}

type source struct{ faulty }

func (source) Count(ctx context.Context, _ sdk.CountRequest) (sdk.Bounds, error) {
	freeze("source")
	switch os.Getenv("FAULT") {
	case "long":
		for i := range 20 {
			sdk.Progress(ctx, "counting", int64(i), 20)
			time.Sleep(hangLimit / 10)
		}
	case "freeze relay":
		for ctx.Err() == nil { // This soon fills the way to a plugin that has stopped reading.
			sdk.Notef(ctx, "%s", strings.Repeat("x", 1<<16))
		}
	case "pause in count":
		awaitResume()
	}
	return sdk.Bounds{Value: []float64{7}}, nil
}

func (source) Close() error {
	if os.Getenv("FAULT") == "pause in close" {
		awaitResume()
	}
	return nil
}

// awaitResume returns a moment after the test has made the file "resumed".
func awaitResume() {
	slog.Warn("pausing")
	for _, err := os.Stat("resumed"); err != nil; _, err = os.Stat("resumed") {
		time.Sleep(10 * time.Millisecond)
	}
	time.Sleep(hangLimit / 10)
}

// relayMain is a plugin that counts by asking its input, and passes on no progress.
func relayMain() {
	inputs := sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanCount}
	open := func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
		return relay{input: req.Inputs[0]}, nil
	}
	run := func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		origin := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0}}}
		res, err := relay{input: req.Inputs[0]}.Count(ctx, sdk.CountRequest{Queries: origin, Radius: sdk.Values{1}})
		if err != nil {
			return err
		}
		return emit(sdk.Table{{Name: "count", Cells: sdk.Floats(res.Value)}})
	}
	plugin.Serve(sdk.Plugin{
		Name:       "relay",
		Oracles:    []sdk.OracleKind{{Name: "set", Offers: sdk.CanCount, Inputs: inputs, Open: open}},
		Algorithms: []sdk.AlgorithmKind{{Name: "count", Inputs: inputs, Run: run}},
	})
}

type relay struct {
	faulty
	input sdk.Oracle
}

func (r relay) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return sdk.Count(sdk.WithReporter(ctx, r), r.input, req)
}

func (relay) Note(string)                   { freeze("relay") }
func (relay) Progress(string, int64, int64) {}

func writeFile(t *testing.T, dir, name, text string) {
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestOnlyAFrozenPluginIsBlamed(t *testing.T) {
	const oracles = `
plugins: {outer: {command: [geohost-plugin-relay]}}
data: {origin: {points: [[0]]}}
oracles: {source: {kind: source.set}, relay: {kind: relay.set, from: [source]}}
`
	for shape, job := range map[string]string{
		"algorithm": "{op: relay.count, oracle: source}",
		"oracle":    "{op: count, oracle: relay, queries: origin, with: {r: 1}}",
		"chain":     "{op: outer.count, oracle: relay}",
	} {
		for fault, blamed := range map[string]string{"freeze source": "source", "freeze relay": "relay", "long": ""} {
			t.Run(shape+"/"+fault, func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				writeFile(t, dir, "p.yaml", oracles+"jobs: ["+job+"]")
				output, err := inFolder(t, dir, fault, "run", "p.yaml", hangLimitFlag).CombinedOutput()
				text := string(output)
				switch {
				case blamed == "":
					if err != nil || !strings.Contains(text, "7") {
						t.Errorf("a plugin that waits on a busy one: %v: %s", err, text)
					}
				case !strings.Contains(text, fmt.Sprintf("plugin %q failed: it hangs", blamed)),
					strings.Count(text, "failed") != 1,
					shape == "algorithm" && strings.Count(text, `plugin "`) != 1:
					t.Errorf("want only %s blamed: %s", blamed, text)
				}
			})
		}
	}
}

func TestASuspendedHostBlamesNoPlugin(t *testing.T) {
	for _, fault := range []string{"pause in count", "pause in close"} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			cmd := inFolder(t, dir, fault, append(countOnce, "--oracle", "source.set", hangLimitFlag)...)
			start(t, cmd)("pausing")
			stopped := cmd.Process.Signal(syscall.SIGSTOP)
			time.Sleep(5 * hangLimit / 2) // This also outlasts the 2 s in which an oracle must close.
			writeFile(t, dir, "resumed", "")
			if err := errors.Join(stopped, cmd.Process.Signal(syscall.SIGCONT), cmd.Wait()); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAStartingPluginEndsWithAKilledHost(t *testing.T) {
	for name, script := range map[string]string{
		"itself":    "echo $$ >pid; echo ready >&2; exec sleep 60",
		"its child": "trap '' HUP TERM; sleep 60 & echo $! >pid; echo ready >&2; wait",
		"stopped":   "trap '' HUP; echo $$ >pid; echo ready >&2; kill -STOP $$; exec sleep 60",
		// This one obeys its lifeline, and leaves a child behind.
		"an orphan": "sleep 60 & echo $! >pid; echo ready >&2; read line",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			writeFile(t, dir, "start.sh", `printf %s "$PLUGIN_UNIX_SOCKET_DIR" >sockets; `+script)
			writeFile(t, dir, "p.yaml", "{plugins: {slow: {command: [sh, start.sh]}}, oracles: {o: {kind: slow.set}}}")
			cmd := inFolder(t, dir, "", "run", "p.yaml", "--check", "--log-level", "debug")
			cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			start(t, cmd)("ready")
			if err := syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL); err != nil || cmd.Wait() == nil {
				t.Errorf("%v, or a status of 0", err)
			}
			sockets, err := os.ReadFile(filepath.Join(dir, "sockets"))
			if err != nil || len(sockets) == 0 {
				t.Fatal("the plugin got no folder for its socket: ", err)
			}
			for waited := 0; syscall.Access(string(sockets), 0) == nil; waited++ {
				if waited == 500 {
					t.Fatalf("%s is left", sockets)
				}
				time.Sleep(10 * time.Millisecond)
			}
			wantNothingLeft(t, dir, "start.sh", "p.yaml", "sockets")
		})
	}
}
