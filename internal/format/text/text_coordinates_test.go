package text_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/text"
)

func TestTablesWithoutNumbersKeepTheirShape(t *testing.T) {
	// Each value lists the columns' names and first cells.
	for content, want := range map[string]string{
		"WKT\nPOINT (1 2)\nPOINT (3 4)\n":                                "WKT=POINT (1 2)|",
		"POINT (1 2)\nPOINT (3 4)\n":                                     "=POINT (1 2)|",
		"g\nLINESTRING (1 2, 3 4)\nLINESTRING (1 2, 3 4)\n":              "g=LINESTRING (1 2, 3 4)|",
		"g\nSRID=4326;POINT(1 2)\nSRID=4326;POINT(3 4)\n":                "g=SRID=4326;POINT(1 2)|",
		"n,g\na,SRID=4326;POINT(1 2)\nb,SRID=4326;POINT(3 4)\n":          "n=a|g=SRID=4326;POINT(1 2)|",
		"g;n\nPOINT (1 2);a\nPOINT (3 4);b\n":                            "g=POINT (1 2)|n=a|",
		"a,POINT (1 2)\nb,POINT (3 4)\n":                                 "=a|=POINT (1 2)|",
		"My sites\nn,g\na,POINT (1 2)\nb,POINT (3 4)\n":                  "n=a|g=POINT (1 2)|",
		"48°51′24″N,2°21′08″E\n51°30′26″N,0°07′39″W\n":                   "=48°51′24″N|=2°21′08″E|",
		"lat,lon\n48°51'24\"N,2°21'08\"E\n51°30'26\"N,0°07'39\"W\n":      "lat=48°51'24\"N|lon=2°21'08\"E|",
		"lat lon\n48°51'24\"N 2°21'08\"E\n51°30'26\"N 0°07'39\"W\n":      "lat=48°51'24\"N|lon=2°21'08\"E|",
		"lat\tlon\n48° 51' 24\" N\t2° 21' 8\" E\n5° 3' 2\" N\t0° 7' W\n": "lat=48° 51' 24\" N|lon=2° 21' 8\" E|",
		"00:00:00.0 +10:00:00\n00:00:01.0 -00:30:00\n":                   "=00:00:00.0|=+10:00:00|",
		"ra,dec\n00 42 44.3,+41 16 09\n01 33 50.9,+30 39 36\n":           "ra=00 42 44.3|dec=+41 16 09|",
	} {
		in := &decode.Input{Reader: strings.NewReader(content)}
		_, s, err := text.Format.Open(in, decode.Options{Vocabulary: columns.Vocabulary{}})
		var got strings.Builder
		for _, field := range s.Fields {
			fmt.Fprintf(&got, "%s=%s|", field.Name, field.Sample[0])
		}
		if err != nil || got.String() != want {
			t.Errorf("%q gave %q, %v", content, &got, err)
		}
	}
}
