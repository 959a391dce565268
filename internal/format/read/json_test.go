package read

import (
	"fmt"
	"strings"
	"testing"
)

func TestSkippingDropsOtherGeometries(t *testing.T) {
	got, err := fromStdin(t, `{"type":"LineString","coordinates":[[1,2],[3,4]]} {"type":"Point","coordinates":[5,6]}`, Options{SkipInvalid: true})
	if err != nil || fmt.Sprint(got.Rows, got.Points.Coords) != "[1] [6 5]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestKeptColumnThatNeverComesIsAnError(t *testing.T) {
	rows := strings.Repeat(`{"x":1,"y":2}`, 2000) // Twice as many as are sampled.
	_, err := fromStdin(t, rows, Options{Keep: []string{"late"}})
	wantInvalid(t, err, `no row has a column "late"`)
	if _, err := fromStdin(t, rows+`{"x":1,"y":2,"late":3}`, Options{Keep: []string{"late"}}); err != nil {
		t.Error(err)
	}
}
