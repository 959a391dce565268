package xlsx_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
)

func TestAChoiceAmongSheetsIsNoted(t *testing.T) {
	for file, want := range map[string]bool{book("summary", row("count", 2), "data", plain): true, book("data", plain, "blank", ""): false} {
		r, err := read.Open(t.Context(), read.Options{Path: "-", Stdin: strings.NewReader(file)})
		if err != nil {
			t.Fatal(err)
		}
		if notes := setting.Join("\n", r.Notes()...).String(); strings.Contains(notes, "read the sheet data") != want {
			t.Errorf("got notes %q", notes)
		}
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	}
}
