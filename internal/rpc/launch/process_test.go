//go:build unix

package launch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

// TestMain lets the test binary stand in for a plugin.
func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == "plugin" {
		plugin.Serve(sdk.Plugin{Name: "own-name", Algorithms: []sdk.AlgorithmKind{{Name: "act", Run: act}, reacting, relay}})
	}
	if len(os.Args) == 4 && os.Args[1] == "without-tls" {
		serveWithoutTLS(os.Args[2], os.Args[3])
	}
	m.Run()
}

func act(_ context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	slog.Warn("about to act", "rows", 12345678)
	if req.Params.Bool("crash") {
		go panic("out of luck")
		select {}
	}
	return emit(sdk.Table{{Name: "threads", Cells: sdk.Ints{int64(runtime.GOMAXPROCS(0))}}})
}

func self(t testing.TB) Spec {
	path, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return Spec{Name: "test", Command: []string{path, "plugin"}}
}

func shell(script string) Spec { return Spec{Name: "test", Command: []string{"sh", "-c", script}} }

func start(t testing.TB, spec Spec) *Process {
	t.Helper()
	p, err := Start(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

func wantMention(t *testing.T, got any, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("no %q in: %v", want, got)
		}
	}
}

func wantGone(t *testing.T, p *Process) {
	t.Helper()
	if _, err := os.Stat(p.child.sockets); !errors.Is(err, os.ErrNotExist) || !closed(p.child.exited) {
		t.Errorf("the process or %s is left", p.child.sockets)
	}
}

func TestStartRunClose(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), strings.Repeat("long", 30)))
	var log bytes.Buffer
	spec := self(t)
	spec.Threads, spec.Logger = 3, hclog.New(&hclog.LoggerOptions{Output: &log})
	p := start(t, spec)
	if stat, err := os.Stat(p.child.sockets); err != nil || stat.Mode().Perm() != 0o700 {
		t.Errorf("the socket's folder is not private: %v, %v", stat, err)
	}
	var threads int64
	err := p.Plugin().Algorithms[0].Run(t.Context(), sdk.RunRequest{}, func(table sdk.Table) error {
		threads = table[0].Cells.(sdk.Ints)[0]
		return nil
	})
	if err := errors.Join(err, p.Close(), p.Close()); err != nil || threads != 3 || p.Plugin().Name != "test" {
		t.Errorf("%q ran on %d threads: %v", p.Plugin().Name, threads, err)
	}
	wantGone(t, p)
	wantMention(t, &log, "[WARN]  test: about to act: rows=12345678")
}

func TestCrashIsExplained(t *testing.T) {
	err := start(t, self(t)).Plugin().Algorithms[0].Run(t.Context(), sdk.RunRequest{Params: sdk.Params{"crash": true}}, nil)
	wantMention(t, err, `plugin "test"`, "exit status 2", "about to act", "panic: out of luck")
	if strings.Contains(fmt.Sprint(err), "goroutine") {
		t.Errorf("a stack trace in: %v", err)
	}
}

func TestLifelineEndsThePlugin(t *testing.T) {
	p := start(t, self(t))
	if err := p.child.lifeline.Close(); err != nil { // All that the host's death does.
		t.Fatal(err)
	}
	<-p.child.exited
	wantGone(t, p)
}

func TestCloseKillsAFrozenPluginAndItsChildren(t *testing.T) {
	fifo := filepath.Join(t.TempDir(), "fifo")
	if err := syscall.Mkfifo(fifo, 0o600); err != nil {
		t.Fatal(err)
	}
	spec := shell(`sleep 600 >"$1" & exec "$0" plugin`)
	spec.Command = append(spec.Command, self(t).Command[0], fifo)
	p := start(t, spec)
	held, err := os.Open(fifo)
	if err != nil {
		t.Fatal(err)
	}
	err = errors.Join(p.child.cmd.Process.Signal(syscall.SIGSTOP), p.Close())
	_, readErr := io.ReadAll(held) // It ends when sleep does.
	if err := errors.Join(err, readErr, held.Close()); err != nil {
		t.Error(err)
	}
	wantGone(t, p)
}

func TestFailedStarts(t *testing.T) {
	for want, spec := range map[string]Spec{
		"command is empty":                 {Name: "test"},
		"no such file":                     {Name: "test", Command: []string{"./absent"}},
		"(exit status 3) before the hands": shell("exit 3"),
		"log lines:\n  No module":          shell("printf 'No module' >&2"),
		`{"@message":1}`:                   shell(`echo '{"@message":1}' >&2`),
		`printed "hello" in place of`:      shell("echo hello; cat"),
		`protocol version "9"`:             shell("echo '1|9|unix|x|grpc'; cat"),
		"ended (exit status 0)":            shell(`echo "1|1|unix|$PLUGIN_UNIX_SOCKET_DIR/x|grpc|` + strings.Repeat("A", 80) + `"`),
	} {
		_, err := Start(t.Context(), spec)
		wantMention(t, err, `plugin "test"`, want)
	}
}

func TestStartIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	spec := shell("echo waiting >&2; sleep 600")
	spec.Logger = hclog.New(&hclog.LoggerOptions{Level: hclog.Debug, Exclude: func(hclog.Level, string, ...any) bool {
		cancel()
		return true
	}})
	if _, err := Start(ctx, spec); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPinCoversTheScript(t *testing.T) {
	script := []byte(`exec "$1" plugin`)
	spec := Spec{Name: "test", Command: []string{"sh", "run.sh", self(t).Command[0]}, Dir: t.TempDir()}
	if err := os.WriteFile(filepath.Join(spec.Dir, "run.sh"), script, 0o600); err != nil {
		t.Fatal(err)
	}
	spec.SHA256 = fmt.Sprintf("%X", sha256.Sum256(script))
	start(t, spec)
	spec.SHA256 = fmt.Sprintf("%x", sha256.Sum256(nil))
	_, err := Start(t.Context(), spec)
	wantMention(t, err, "run.sh has the sha256")
}

func TestPluginRunByHand(t *testing.T) {
	output, err := exec.Command(self(t).Command[0], "plugin").CombinedOutput()
	wantMention(t, fmt.Sprint(string(output), err), "geohost plugin show own-name", "exit status 2")
}

func BenchmarkStartAndClose(b *testing.B) {
	for b.Loop() {
		if err := start(b, self(b)).Close(); err != nil {
			b.Fatal(err)
		}
	}
}
