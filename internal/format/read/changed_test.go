package read_test

import (
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

func TestFileThatChangesInPlaceIsRefused(t *testing.T) {
	const rows = 1000
	old, other := strings.Repeat("1,1\n", rows), strings.Repeat("2,2\n", rows)
	for name, c := range map[string]struct {
		content        string
		stdin, renamed bool
	}{
		"overwritten":    {content: other},
		"truncated":      {content: old[:40]},
		"standard input": {content: other, stdin: true},
		"replaced":       {content: other, renamed: true},
	} {
		t.Run(name, func(t *testing.T) {
			must := func(err error) {
				t.Helper()
				if err != nil {
					t.Fatal(err)
				}
			}
			path := readtest.TempFile(t, "a.csv", old)
			must(os.Chtimes(path, time.Time{}, time.Now().Add(-time.Hour))) // A file system's clock may be coarse.
			opts := read.Options{Path: path}
			if c.stdin {
				file, err := os.Open(path)
				must(err)
				defer func() { _ = file.Close() }()
				opts = read.Options{Path: "-", Stdin: file}
			}
			r, err := read.Open(t.Context(), opts)
			must(err)
			defer func() { _ = r.Close() }()
			_, err = r.Next(1)
			must(err)
			if c.renamed {
				if err := os.Rename(readtest.TempFile(t, "b.csv", c.content), path); err != nil {
					t.Skip("this system cannot replace an open file: ", err)
				}
				rest, err := r.All()
				if must(err); rest.Len() != rows-1 || rest.Points.Coords[2*rest.Len()-1] != 1 {
					t.Error("the rows are not those of the file that was opened")
				}
				return
			}
			must(os.WriteFile(path, []byte(c.content), 0o600))
			if _, err := r.All(); !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), "changed while") {
				t.Errorf("got %v", err)
			}
		})
	}
}
