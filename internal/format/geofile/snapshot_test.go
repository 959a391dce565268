package geofile

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

const payloadSize = 2*blockSize + 5

func filledWith(t *testing.T, kind string, fill byte) []byte {
	var file bytes.Buffer
	err := Write(&file, kind, func(w io.Writer) error {
		_, err := w.Write(bytes.Repeat([]byte{fill}, payloadSize))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// overwrite writes in place, as cp does.
func overwrite(t *testing.T, path string, content []byte) {
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func openWith(t *testing.T, content []byte) *File {
	path := filepath.Join(t.TempDir(), "a.geo")
	overwrite(t, path, content)
	f, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f
}

func TestChangeWhileOpeningIsRefused(t *testing.T) {
	old, other := filledWith(t, "a.b", 1), filledWith(t, "a.b", 2)
	// Each block of this one matches the checksum that stands for it.
	mixed := slices.Concat(other[:headerSize+blockSize], old[headerSize+blockSize:])
	copy(mixed[headerSize+payloadSize:][:4], other[headerSize+payloadSize:])
	for name, content := range map[string][]byte{"other": other, "mixed": mixed, "kind": filledWith(t, "a.c", 1), "cut": old[:blockSize], "empty": nil} {
		f := openWith(t, old)
		overwrite(t, f.Name(), content)
		if _, err := f.Snapshot(t.Context()); !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), "changed while") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSnapshotOutlivesItsFileAndLeavesNothing(t *testing.T) {
	temporary := t.TempDir()
	for _, dir := range []string{temporary, filepath.Join(temporary, "absent")} {
		f := openWith(t, filledWith(t, "a.b", 1))
		t.Setenv("TMPDIR", dir)
		s, err := f.Snapshot(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		overwrite(t, f.Name(), nil)
		want := bytes.Repeat([]byte{1}, payloadSize)
		if byPath, err := os.ReadFile(s.Path); err != nil || !bytes.Equal(byPath, want) || !bytes.Equal(s.Bytes, want) {
			t.Errorf("the copy differs from the file as it was: %v", err)
		}
		if err := s.Close(); err != nil {
			t.Error(err)
		}
		inTemporary, _ := os.ReadDir(temporary)
		beside, _ := os.ReadDir(filepath.Dir(f.Name()))
		if len(inTemporary) != 0 || len(beside) != 1 {
			t.Errorf("left behind: %v, %v", inTemporary, beside)
		}
	}
}
