package main

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// writeRandomRows writes a .npy file with a NaN in one row, unless that is negative.
func writeRandomRows(t *testing.T, path string, rows, width, badRow int) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	file := []byte(npyStart(rows, width))
	for i := range rows * width {
		x := random.Float64()
		if i == badRow*width {
			x = math.NaN()
		}
		file = binary.LittleEndian.AppendUint64(file, math.Float64bits(x))
	}
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
}

// A limit on addresses, here one that is never reached, keeps a source from being streamed.
func TestAStreamedSourceGivesWhatAHeldOneDoes(t *testing.T) {
	const rows, width = 1_500_000, 3 // This is somewhat more than is read before the streaming starts.
	dir, plugins := t.TempDir(), builtPrograms(t)
	writeRandomRows(t, filepath.Join(dir, "a.npy"), rows, width, -1)
	writeRandomRows(t, filepath.Join(dir, "bad.npy"), rows, width, rows-1000)
	run := func(command string) string {
		cmd := exec.Command("sh", "-c", command)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GEOHOST_PLUGIN_PATH="+plugins, "GOMAXPROCS=2", "GOGC=")
		output, _ := cmd.CombinedOutput()
		return string(output) + cmd.ProcessState.String()
	}
	for _, c := range []struct{ command, want string }{
		{"geohost build a.npy -o a.geo && cksum a.geo", "a.geo\nexit status 0"},
		{"geohost kth bad.npy -k 1 --at 0,0,0", "the coordinate is NaN"},
		{"geohost kth bad.npy -k 2 --skip-invalid | tail -n 1", "\n1499999,2,"},
	} {
		streamed, held := run(c.command), run("ulimit -d 1500000 && "+c.command)
		if streamed != held || !strings.Contains(streamed, c.want) {
			t.Errorf("%s gave\n%s\nwhen streamed, and when held\n%s\nwant %q in both", c.command, streamed, held, c.want)
		}
	}
}
