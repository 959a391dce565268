package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

func init() { programs["geohost-plugin-bare"] = bareMain }

// bareMain is a plugin whose algorithms declare no columns.
func bareMain() {
	one := sdk.Inputs{Min: 1, Max: 1}
	emitting := func(names ...string) func(context.Context, sdk.RunRequest, func(sdk.Table) error) error {
		return func(_ context.Context, _ sdk.RunRequest, emit func(sdk.Table) error) error {
			var table sdk.Table
			for _, name := range names {
				table = append(table, sdk.Column{Name: name, Cells: sdk.Ints{0}})
			}
			return emit(table)
		}
	}
	stall := func(ctx context.Context, _ sdk.RunRequest, _ func(sdk.Table) error) error {
		sdk.Progress(ctx, "stalling", 1, 4)
		<-ctx.Done()
		return ctx.Err()
	}
	plugin.Serve(sdk.Plugin{Name: "bare", Algorithms: []sdk.AlgorithmKind{
		{Name: "alone", Inputs: one, Queries: true, Run: emitting("query")},
		{Name: "paired", Inputs: one, Queries: true, Run: emitting("query", "neighbor")},
		{Name: "total", Inputs: one, Run: emitting("total")},
		{Name: "stall", Run: stall},
	}})
}

// newTerminal returns a pseudo-terminal, and the screen from which its output is read.
func newTerminal(t *testing.T) (terminal, screen *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	must(t, err)
	t.Cleanup(func() { _ = screen.Close() })
	must(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	must(t, err)
	terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	must(t, err)
	t.Cleanup(func() { _ = terminal.Close() })
	return terminal, screen
}

func TestAlgorithmShowsItsProgress(t *testing.T) {
	t.Parallel()
	terminal, screen := newTerminal(t)
	cmd := inFolder(t, t.TempDir(), "", "bare.stall")
	cmd.Stderr, cmd.Env = terminal, append(cmd.Env, "TERM=xterm")
	must(t, cmd.Start())
	must(t, terminal.Close())
	interrupt := func() { _ = cmd.Process.Signal(os.Interrupt) }
	defer time.AfterFunc(30*time.Second, interrupt).Stop()
	shown, _ := bufio.NewReader(screen).ReadString('%')
	interrupt()
	_ = cmd.Wait()
	if !strings.Contains(shown, "%") {
		t.Errorf("the terminal shows %q", shown)
	}
}

func TestBinaryFormatsStayOffTheTerminal(t *testing.T) {
	dir, plugins := t.TempDir(), builtPrograms(t)
	writeInPlace(t, dir, "p.csv", "x,y\n0,0\n1,1\n")
	for args, refused := range map[string]bool{
		"kth -k 1 --format parquet": true, "kth -k 1 --format NPY": true, "kth -k 1 --format las": true, "kth -k 1 --format csv.gz": true,
		"kth -k 1 --format ply -o /dev/stdout": true, "build -o /dev/stdout": true,
		"kth -k 1 --format jsonl": false, "kth -k 1 -o out.parquet": false, "kth -k 1 --format npy -o /dev/null": false,
	} {
		cmd := inFolder(t, dir, "", append(strings.Fields(args), "p.csv", "--plugin-dir", plugins)...)
		var messages strings.Builder
		cmd.Stdout, _ = newTerminal(t)
		cmd.Stderr = &messages
		err := cmd.Run()
		if (err != nil) != refused || strings.Contains(messages.String(), "write it to a file with -o") != refused {
			t.Errorf("%s: %v: %s", args, err, &messages)
		}
	}
}

func TestUnusedKeepIsReported(t *testing.T) {
	dir, plugins := t.TempDir(), builtPrograms(t)
	writeInPlace(t, dir, "p.csv", "x,y,name\n0,0,a\n1,1,b\n")
	writeInPlace(t, dir, "shared.yaml", `
data: {d: {path: p.csv, keep: [name], keep_neighbor: [name]}}
oracles: {o: {data: d}}
jobs: [{op: bare.total, oracle: o}, {op: bare.paired, oracle: o}]`)
	for args, want := range map[string]string{
		"bare.alone p.csv --keep-neighbor name":              `--keep-neighbor copied nothing: the result of bare.alone has no column "neighbor"`,
		"bare.total p.csv --keep name":                       `--keep copied nothing: the result of bare.total has no column "id"`,
		"bare.paired p.csv --keep name --keep-neighbor name": "",
		"run shared.yaml":                                    "",
	} {
		output, err := inFolder(t, dir, "", append(strings.Fields(args), "-q", "--plugin-dir", plugins)...).CombinedOutput()
		if text := string(output); err != nil || !strings.Contains(text, want) || strings.Contains(text, "warning") != (want != "") {
			t.Errorf("%s: %v: %s", args, err, text)
		}
	}
}
