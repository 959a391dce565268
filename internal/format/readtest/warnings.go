package readtest

import (
	"cmp"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
)

// WantWarning reads content from a file named opts.Path, if that is given, and checks that a warning holds want.
// If want is empty, there must be no warning.
func WantWarning(t testing.TB, content string, opts read.Options, want string) {
	t.Helper()
	opts.Path = TempFile(t, cmp.Or(opts.Path, "points"), content)
	r, err := read.Open(t.Context(), opts)
	if err != nil {
		t.Fatalf("%q: %v", content, err)
	}
	defer func() { _ = r.Close() }()
	_, err = r.All()
	if got := strings.Join(r.Warnings(), "\n"); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%q: want the warning %q, got %q, %v", content, want, got, err)
	}
}
