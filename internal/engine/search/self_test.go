package search

import (
	"math"
	"testing"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func TestAnItemFindsItsLowestDuplicate(t *testing.T) {
	answered := 0
	for i, shape := range synth.Shapes {
		data := shape.Dataset(seeded(i), 300, 1+i%3)
		data.Points.Coords = append(data.Points.Coords, data.Points.Slice(0, 100).Coords...)
		f := newFixture(t, nil, data)
		for row := range data.Len() {
			f.ask(data.Points.At(row), sdk.NoRow)
			if list, ok := f.Self(f.tree.Position(int64(row))); ok {
				answered++
				if err := f.checkList(list, 1, math.Inf(1)); err != nil {
					t.Fatalf("%s, row %d: %v", shape.Name, row, err)
				}
			}
		}
	}
	if answered < 1000 {
		t.Errorf("only %d items needed no search", answered)
	}
}
