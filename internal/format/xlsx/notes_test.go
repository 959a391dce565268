package xlsx_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
)

func TestAChoiceAmongSheetsIsNoted(t *testing.T) {
	for file, want := range map[string]bool{book("summary", row("count", 2), "data", plain): true, book("data", plain, "blank", ""): false} {
		r, err := read.Open(t.Context(), read.Options{Path: "-", Stdin: strings.NewReader(file)})
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(r.Notes(), "\n"); strings.Contains(notes, "read the sheet data") != want {
			t.Errorf("got notes %q", notes)
		}
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	}
}
