package read_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

func writeSetFile(t *testing.T, folder string, number int, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("%04d", number)), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestALargeSetIsStreamedAFileAtATime(t *testing.T) {
	const files, rows = 300, 16_000
	folder, values := t.TempDir(), make([]float32, rows)
	for file := range files {
		for i := range values {
			values[i] = float32(file*rows + i)
		}
		writeSetFile(t, folder, file, readtest.NPYFile("<f4", false, fmt.Sprintf("%d,", rows), values))
	}
	before, _ := os.ReadDir("/dev/fd") // Where there is no such folder, descriptors go uncounted.
	reader, err := read.Open(t.Context(), read.Options{Path: folder})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	head, more, err := reader.Head()
	if err != nil || !more || reader.StatedRows() != files*rows {
		t.Fatalf("got %v, more = %v, and %d stated rows", err, more, reader.StatedRows())
	}
	next := 0.0
	_, err = reader.Stream(head, func(part sdk.Items) error {
		for _, x := range part.Points.Coords {
			if x != next {
				return fmt.Errorf("row %v holds %v", next, x)
			}
			next++
		}
		if now, _ := os.ReadDir("/dev/fd"); len(now) > len(before)+8 {
			return fmt.Errorf("%d descriptors are open", len(now))
		}
		return nil
	})
	if err != nil || next != files*rows {
		t.Fatalf("got %v after %v rows", err, next)
	}
}

func TestNotesDoNotGrowWithTheFiles(t *testing.T) {
	folder := t.TempDir()
	for file := range 100 {
		writeSetFile(t, folder, file, []string{"x,y\n1,2\n3,\n", "x,y\n"}[file%2])
	}
	reader, err := read.Open(t.Context(), read.Options{Path: folder, SkipInvalid: true})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	rows, err := reader.All()
	notes := setting.Flags.All(reader.Notes())
	if err != nil || rows.Len() != 50 || rows.Rows[49] != 98 || len(notes) != 3 || strings.Count(fmt.Sprint(notes), "and 47 more") != 2 {
		t.Errorf("got %v, the rows %v and the notes %q", err, rows.Rows, notes)
	}
}

func TestASetIsReadAgainAsItWasListed(t *testing.T) {
	opts := read.Options{Path: t.TempDir(), Replay: new(read.Replay)}
	for file := 1; file >= 0; file-- {
		writeSetFile(t, opts.Path, file, "x,y\n1,2\n")
		if rows, _, err := readtest.LoadPath(t, opts); err != nil || rows.Len() != 1 {
			t.Fatalf("got %v and %d rows", err, rows.Len())
		}
	}
	writeSetFile(t, opts.Path, 1, "x,y\n1,2\n3,4\n")
	if _, _, err := readtest.LoadPath(t, opts); err == nil || !strings.Contains(err.Error(), "0001: it changed") {
		t.Errorf("got %v", err)
	}
}
