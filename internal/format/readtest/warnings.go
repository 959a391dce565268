package readtest

import (
	"cmp"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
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
	if got := setting.Join("\n", r.Warnings()...).String(); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%q: want the warning %q, got %q, %v", content, want, got, err)
	}
}
