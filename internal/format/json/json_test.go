package json_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestSkippingDropsOtherGeometries(t *testing.T) {
	got, err := readtest.FromStdin(t, `{"type":"LineString","coordinates":[[1,2],[3,4]]} {"type":"Point","coordinates":[5,6]}`, read.Options{SkipInvalid: true})
	if err != nil || fmt.Sprint(got.Rows, got.Points.Coords) != "[1] [6 5]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestKeptColumnThatNeverComesIsAnError(t *testing.T) {
	rows := strings.Repeat(`{"x":1,"y":2}`, 2000) // Twice as many as are sampled.
	_, err := readtest.FromStdin(t, rows, read.Options{Keep: []string{"late"}})
	readtest.WantInvalid(t, err, `no row has a column "late"`)
	if _, err := readtest.FromStdin(t, rows+`{"x":1,"y":2,"late":3}`, read.Options{Keep: []string{"late"}}); err != nil {
		t.Error(err)
	}
}
