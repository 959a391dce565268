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

func check(t *testing.T, content []byte) error {
	path := filepath.Join(t.TempDir(), "a.geo")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := Open(path)
	if err != nil {
		return err
	}
	snapshot, err := f.Snapshot(t.Context())
	if err == nil {
		err = snapshot.Close()
	}
	return errors.Join(err, f.Close())
}

func TestDamageIsNamed(t *testing.T) {
	for _, size := range []int{40, 2*blockSize + 5} {
		var file bytes.Buffer
		err := Write(&file, "points.index", func(w io.Writer) error { _, err := w.Write(bytes.Repeat([]byte{7}, size)); return err })
		if err := errors.Join(err, check(t, file.Bytes())); err != nil {
			t.Fatal(err)
		}
		for at := 0; at < file.Len(); at += 1 + size/7/100*100 {
			changed, want := slices.Clone(file.Bytes()), "damaged"
			if changed[at] += 2; at >= 8 && at < 12 {
				want = "newer"
			}
			if err := check(t, changed); !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), want) {
				t.Errorf("byte %d changed: got %v", at, err)
			}
			if err := check(t, file.Bytes()[:at]); !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), "truncated") {
				t.Errorf("cut at %d: got %v", at, err)
			}
		}
	}
}
