package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// programs are what the test binary stands in for, on PATH.
var programs = map[string]func(){"geohost": main}

func TestMain(m *testing.M) { testscript.Main(m, programs) }

// TestScripts runs testdata/*.txtar through real plugin processes.
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	plugins := builtPrograms(t)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("REPO", repo)
			env.Setenv("GEOHOST_PLUGIN_PATH", plugins)
			// Scripts that run go share its caches.
			names := []string{"GOCACHE", "GOMODCACHE", "GOFLAGS", "CGO_ENABLED"}
			settings, err := exec.Command("go", append([]string{"env"}, names...)...).Output()
			if err != nil {
				return err
			}
			for i, value := range strings.Split(string(settings), "\n")[:len(names)] {
				env.Setenv(names[i], value)
			}
			return nil
		},
		Condition: func(name string) (bool, error) {
			// CI skips nothing, so there a Python that lacks gRPC fails the script.
			hasGRPC := exec.Command("python3", "-c", "import grpc, grpc_tools.protoc").Run() == nil
			return name == "python" && (hasGRPC || os.Getenv("CI") != ""), nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"refused": refused, "prints": prints, "tally": tally, "generate": generate, "cut": cut, "snippets": snippets, "npy": npy, "scan": scan,
			"rounds": rounds, "dots": dots,
		},
	})
}

// buildOnce links the command and every plugin. They stay in the checkout, so that a later run links only what changed.
var buildOnce = sync.OnceValues(func() (string, error) {
	folder, err := filepath.Abs("../../bin/test")
	if err != nil {
		return "", err
	}
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", folder+string(os.PathSeparator),
		"./cmd/geohost", "./plugins/.../cmd/...", "./examples/geohost-plugin-...")
	build.Dir = "../.."
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, output)
	}
	return folder, nil
})

// builtPrograms returns a folder that holds the command and every plugin. Tests share it, and must not change it.
func builtPrograms(t *testing.T) string {
	t.Helper()
	folder, err := buildOnce()
	must(t, err)
	return folder
}

// refused TEXT ARGS... wants geohost to exit with status 2, no results, and a message that holds TEXT.
func refused(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec("geohost", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != exitInvalid {
		ts.Fatalf("got %v, want status %d", err, exitInvalid)
	}
	if !strings.Contains(ts.ReadFile("stderr"), args[0]) || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want no results, and the message %q", args[0])
	}
}

// prints LINE... wants exactly these lines on standard output.
func prints(ts *testscript.TestScript, _ bool, lines []string) {
	if want := strings.Join(lines, "\n") + "\n"; ts.ReadFile("stdout") != want {
		ts.Fatalf("want\n%s", want)
	}
}

// tally FILE COLUMN VALUE N wants that value in N rows of a CSV file's column, counted from 0.
func tally(ts *testscript.TestScript, _ bool, args []string) {
	column, count := number(ts, args[1]), 0
	for line := range strings.Lines(ts.ReadFile(args[0])) {
		if strings.Split(strings.TrimSpace(line), ",")[column] == args[2] {
			count++
		}
	}
	if count != number(ts, args[3]) {
		ts.Fatalf("got %d rows", count)
	}
}

// generate SHAPE N FILE writes N points in the plane.
func generate(ts *testscript.TestScript, _ bool, args []string) {
	n, random := number(ts, args[1]), rand.New(rand.NewPCG(1, 2))
	text := []byte("x,y\n")
	for i := range n {
		switch shape := args[0]; {
		case shape == "uniform":
			text = fmt.Appendf(text, "%v,%v\n", random.Float64(), random.Float64())
		case shape == "grid":
			text = fmt.Appendf(text, "%d,%d\n", i/1000, i%1000)
		case shape == "copies" && i < n-1:
			text = append(text, "7,7\n"...)
		case shape == "copies":
			text = append(text, "10,11\n"...)
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), text, 0o600))
}

// cut close|interrupt STATUS ARGS... reads a thousand lines from geohost, then closes
// the pipe, or sends Ctrl-C and reads no more. It wants that status, and no message.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	cmd := exec.Command("geohost", args[2:]...)
	cmd.Dir = ts.MkAbs(".")
	cmd.Env = append(os.Environ(), "GEOHOST_PLUGIN_PATH="+ts.Getenv("GEOHOST_PLUGIN_PATH"))
	var messages bytes.Buffer
	cmd.Stderr = &messages
	results, err := cmd.StdoutPipe()
	ts.Check(err)
	ts.Check(cmd.Start())
	lines := bufio.NewScanner(results)
	for n := 0; n < 1000 && lines.Scan(); n++ {
		_, _ = fmt.Fprintln(ts.Stdout(), lines.Text())
	}
	if args[0] == "close" {
		ts.Check(results.Close())
	} else {
		ts.Check(cmd.Process.Signal(os.Interrupt))
	}
	err = cmd.Wait()
	if cmd.ProcessState.ExitCode() != number(ts, args[1]) || messages.Len() > 0 {
		ts.Fatalf("got %v\n%s", err, &messages)
	}
}

func number(ts *testscript.TestScript, text string) int {
	n, err := strconv.Atoi(text)
	ts.Check(err)
	return n
}
