package read

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// tableWithTotal has several parts' worth of rows, of which one is bad, and then their total.
func tableWithTotal(rows, bad int) string {
	var text strings.Builder
	text.WriteString("name,x,y,w\n")
	sumX, sumY := 0, 0
	for i := range rows {
		if i == bad {
			text.WriteString("bad,,1,1\n")
			continue
		}
		fmt.Fprintf(&text, "p%d,%d,%d,%d\n", i, i%997, i%13, i%5)
		sumX, sumY = sumX+i%997, sumY+i%13
	}
	fmt.Fprintf(&text, "all,%d,%d,1\n", sumX, sumY)
	return text.String()
}

// streamed joins the parts that follow a short head.
func streamed(r *Reader) (decode.Batch, error) {
	if err := r.setBudget(passedOn, 0); err != nil {
		return decode.Batch{}, err
	}
	head, err := r.Next(1000)
	if err != nil {
		return decode.Batch{}, err
	}
	var all, last sdk.Items
	// A part is taken in as late as it is valid.
	takeLast := func() {
		all.Points.Coords, all.Weights = append(all.Points.Coords, last.Points.Coords...), append(all.Weights, last.Weights...)
	}
	whole, err := r.Stream(head, func(part sdk.Items) error {
		takeLast()
		last = part
		return nil
	})
	takeLast()
	whole.Points.Coords, whole.Weights = all.Points.Coords, all.Weights
	return whole, err
}

func TestAStreamedSourceIsTheWholeOne(t *testing.T) {
	const rows = partCoords + 5000
	for _, c := range []struct {
		bad  int
		skip bool
	}{{-1, false}, {5, true}, {rows / 2, true}, {rows - 1, true}, {rows / 2, false}} {
		text := tableWithTotal(rows, c.bad)
		open := func() *Reader {
			options := Options{Path: "-", Stdin: strings.NewReader(text), WeightCol: "w", Keep: []string{"name"}, SkipInvalid: c.skip}
			r, err := Open(t.Context(), options)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = r.Close() })
			return r
		}
		held, passed := open(), open()
		want, wantErr := held.All()
		got, err := streamed(passed)
		switch {
		case fmt.Sprint(err) != fmt.Sprint(wantErr) || (err != nil) != (c.bad >= 0 && !c.skip):
			t.Errorf("%+v: got the error %v, want %v", c, err, wantErr)
		case err != nil:
		case !reflect.DeepEqual(got, want):
			t.Errorf("%+v: the rows differ", c)
		case len(held.Warnings()) != 1 || !slices.Equal(passed.Warnings(), held.Warnings()) || !slices.Equal(passed.Notes(), held.Notes()):
			t.Errorf("%+v: got %q and %q, want %q and %q", c, passed.Warnings(), passed.Notes(), held.Warnings(), held.Notes())
		}
	}
}
