package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/readtest"
)

func TestLAZIsReadAsLASIs(t *testing.T) {
	compressed, plain := readtest.Shared(t, "data/laz/simple.laz"), readtest.Shared(t, "data/formats/simple.las")
	plugins, folder := builtPrograms(t), t.TempDir()
	run := func(stdin []byte, args ...string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "geohost", append([]string{"--quiet"}, args...)...)
		cmd.Dir, cmd.Stdin, cmd.Env = folder, bytes.NewReader(stdin), append(os.Environ(), "GEOHOST_PLUGIN_PATH="+plugins)
		printed, err := cmd.CombinedOutput()
		return string(printed), err
	}
	// everything cleans a scan into a LAS file, and prints all the columns of that.
	everything := func(source string, stdin []byte) string {
		if printed, err := run(stdin, "clean", source, "-o", "clean.las"); err != nil {
			t.Fatalf("%s: %v: %s", source, err, printed)
		}
		printed, err := run(nil, "kth", "clean.las", "-k", "3", "--rows")
		if err != nil || !strings.Contains(printed, "gps_time") {
			t.Fatalf("%s: %v: %.300s", source, err, printed)
		}
		return printed
	}
	content, err := os.ReadFile(compressed)
	if err != nil {
		t.Fatal(err)
	}
	if want := everything(plain, nil); everything(compressed, nil) != want || everything("-", content) != want {
		t.Error("the rows differ from those of the plain file")
	}

	printed, err := run(nil, "clean", compressed, "-o", "clean.laz")
	if _, statErr := os.Stat(filepath.Join(folder, "clean.laz")); err == nil || statErr == nil || !strings.Contains(printed, "LAZ is read but not written") {
		t.Errorf("writing LAZ: %v: %s", err, printed)
	}
}
