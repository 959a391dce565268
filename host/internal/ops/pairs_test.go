package ops

import (
	"errors"
	"reflect"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestPairsAreExactBeyondWhatAFloatHolds(t *testing.T) {
	var total pairTotal
	for _, term := range []float64{1, 1 << 60, 1, 1} {
		total.add(term)
	}
	cells, err := pairCells([]pairTotal{total}, false)
	if want := (sdk.Ints{1<<60 + 3}); err != nil || !reflect.DeepEqual(cells, want) {
		t.Errorf("got %v, %v; want %v", cells, err, want)
	}
}

func TestPairsThatOverflowAreRefused(t *testing.T) {
	var total pairTotal
	for range 3 {
		total.add(1e308)
	}
	if cells, err := pairCells([]pairTotal{total}, true); !errors.Is(err, sdk.ErrInvalid) {
		t.Errorf("got %v, %v", cells, err)
	}
}
