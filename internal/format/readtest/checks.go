package readtest

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// WantSameTable checks that every form holds the points (1.5, -2) and (3, 4).
func WantSameTable(t *testing.T, forms map[string]string, opts read.Options) {
	t.Helper()
	for name, content := range forms {
		got, err := FromStdin(t, content, opts)
		if err != nil || !slices.Equal(got.Points.Coords, []float64{1.5, -2, 3, 4}) {
			t.Errorf("%s: got %v, %v", name, got.Points, err)
		}
	}
}

// WantTruncationRefused checks that each file, without its last two bytes, is called truncated.
func WantTruncationRefused(t *testing.T, files ...string) {
	t.Helper()
	for _, content := range files {
		_, err := FromStdin(t, content[:len(content)-2], read.Options{})
		WantInvalid(t, err, "truncated")
	}
}

// WantRefused checks that each file, a key of messages, is refused with its message.
func WantRefused(t *testing.T, messages map[string]string) {
	t.Helper()
	for content, message := range messages {
		_, err := FromStdin(t, content, read.Options{})
		WantInvalid(t, err, message)
	}
}

// WantInvalid checks that err blames the input, and holds message.
func WantInvalid(t *testing.T, err error, message string) {
	t.Helper()
	if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), message) {
		t.Errorf("got error %v, want an ErrInvalid with %q", err, message)
	}
}

// CheckOutcome checks what must be true of any input: it gives either a valid set or an
// [sdk.ErrInvalid].
func CheckOutcome(t *testing.T, content string) {
	batch, layout, err := Load(t, content, read.Options{})
	if err == nil {
		if err := (sdk.Dataset{Items: batch.Items, Metric: layout.Metric, Columns: layout.Columns}).Check(); err != nil {
			t.Fatalf("accepted an invalid set: %v", err)
		}
	} else if !errors.Is(err, sdk.ErrInvalid) {
		t.Fatalf("not an ErrInvalid: %v", err)
	}
}

// Fuzz fuzzes the readers from seeds. Every input must give valid rows or an [sdk.ErrInvalid],
// whether or not bad rows are skipped.
func Fuzz(f *testing.F, seeds map[string]string) {
	for _, content := range seeds {
		f.Add(content, false)
	}
	f.Fuzz(func(t *testing.T, content string, skip bool) {
		got, err := FromStdin(t, content, read.Options{SkipInvalid: skip})
		if err == nil && got.Len() > 0 {
			err = sdk.Dataset{Items: got.Items}.Check()
		} else if errors.Is(err, sdk.ErrInvalid) {
			return
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}
