package shapefile

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
)

func TestWideWholeNumbersKeepTheirDigits(t *testing.T) {
	for cells, want := range map[string]decode.Type{
		"5764607523034234881,,-007": decode.Int64, "1,18446744073709551615": decode.Text, "1,2.5": decode.Float64,
	} {
		if got := (attribute{kind: 'N', to: 20}).cellType(strings.Split(cells, ",")); got != want {
			t.Errorf("%s has the type %v, want %v", cells, got, want)
		}
	}
}
