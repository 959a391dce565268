//go:build unix

package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

func init() { programs["serve-test-points"] = servedPointsMain }

// servedPointsMain is the points plugin. If FAULT is "sandbox", it sees only the files beside its socket.
func servedPointsMain() {
	p := points.Plugin()
	load := p.Oracles[0].Load
	p.Oracles[0].Load = func(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
		if os.Getenv("FAULT") == "sandbox" && filepath.Dir(req.Path) != os.Getenv("PLUGIN_UNIX_SOCKET_DIR") {
			return nil, &os.PathError{Op: "open", Path: req.Path, Err: os.ErrNotExist}
		}
		return load(ctx, req)
	}
	plugin.Serve(p)
}

// servePipeline serves p.yaml until the test ends. It returns the server, and the flags that name its oracle "set".
func servePipeline(t *testing.T, dir, fault string) (server *exec.Cmd, await func(string) string, flags []string) {
	server = inFolder(t, dir, fault, "serve", "p.yaml", "--listen", "127.0.0.1:0")
	await = start(t, server)
	t.Cleanup(func() { _ = server.Wait() })
	_, address, _ := strings.Cut(await("serving on"), "serving on ")
	return server, await, []string{"--oracle", "host.remote", "--with", "oracle=set", "--with", "address=" + address}
}

func writeInPlace(t *testing.T, dir, name, content string) {
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestServedFileMayBeOverwritten(t *testing.T) {
	const plugins = "plugins: {points: {command: [serve-test-points]}}\n"
	for _, fault := range []string{"", "sandbox"} {
		dir := t.TempDir()
		writeInPlace(t, dir, "near.csv", "x\n"+strings.Repeat("3\n", 5000))
		writeInPlace(t, dir, "far.csv", "x\n"+strings.Repeat("8\n", 5000))
		writeInPlace(t, dir, "build.yaml", plugins+`
data: {near: {path: near.csv}, far: {path: far.csv}}
oracles: {near: {data: near}, far: {data: far}}
jobs: [{op: save, oracle: near, out: served.geo}, {op: save, oracle: far, out: other.geo}]`)
		writeInPlace(t, dir, "p.yaml", plugins+"data: {d: {path: served.geo}}\noracles: {set: {data: d}}")
		output, err := inFolder(t, dir, "", "run", "build.yaml").CombinedOutput()
		other, readErr := os.ReadFile(filepath.Join(dir, "other.geo"))
		if err := errors.Join(err, readErr); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		_, _, flags := servePipeline(t, dir, fault)
		for _, content := range [][]byte{other, other[:200], nil} {
			writeInPlace(t, dir, "served.geo", string(content))
			output, _ := inFolder(t, dir, "", append([]string{"kth", "-k", "2500", "--at", "0"}, flags...)...).CombinedOutput()
			if !strings.Contains(string(output), "0,2500,3,3,3,") {
				t.Errorf("%q, overwritten with %d bytes: %s", fault, len(content), output)
			}
		}
	}
}

func TestStoppedServerIsNamed(t *testing.T) {
	dir := t.TempDir()
	writeInPlace(t, dir, "p.yaml", "oracles: {set: {kind: faulty.set}}")
	server, await, flags := servePipeline(t, dir, "hang")
	for _, when := range []string{"during a call", "before a call"} {
		client := inFolder(t, dir, "", slices.Concat(countOnce, flags, []string{"--plugin-timeout", "2"})...)
		var output strings.Builder
		client.Stdout, client.Stderr = io.Discard, &output
		err := client.Start()
		if err == nil && when == "during a call" {
			await("asked")
			err = server.Process.Signal(syscall.SIGSTOP)
		}
		if err != nil {
			t.Fatal(err)
		}
		_ = client.Wait()
		if text := output.String(); client.ProcessState.ExitCode() != exitFailed || !strings.Contains(text, "the server at 127.0.0.1") || !strings.Contains(text, "no sign of life for 2s") {
			t.Errorf("%s: status %d: %s", when, client.ProcessState.ExitCode(), text)
		}
	}
}

func TestRestartIsLoggedEvenWhenQuiet(t *testing.T) {
	dir := t.TempDir()
	writeInPlace(t, dir, "p.yaml", "oracles: {set: {kind: faulty.set}}")
	server := inFolder(t, dir, "short-lived", "serve", "p.yaml", "--listen", "127.0.0.1:0", "-q")
	await := start(t, server)
	t.Cleanup(func() { _ = server.Wait() })
	if line := await("faulty: its process ended"); !strings.Contains(line, "exit status 3") {
		t.Errorf("no status in %q", line)
	}
	await("the plugins have been restarted")
}
