package index

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// A block that overflows is searched again, which doubles the time and changes no answer.
func TestShortListsFitTheBlockThatWasPlanned(t *testing.T) {
	const n = 200_000
	r := rand.New(rand.NewPCG(3, 4))
	x, err := New(t.Context(), "index", sdk.Dataset{Items: sdk.Items{Points: synth.Uniform.Points(r, n, 3)}}, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	queries := sdk.Queries{Points: synth.Uniform.Points(r, n, 3)}
	for name, l := range map[string]listing{
		"the nearest":           {Index: x, queries: queries, k: sdk.Values{1}, radius: sdk.Values{math.Inf(1)}},
		"about one in the ball": {Index: x, queries: queries, radius: sdk.Values{0.0106}},
	} {
		count, items, err := l.plan(t.Context(), 0)
		if err == nil {
			err = l.fillWith(t.Context(), new(block), 0, count, items)
		}
		if err != nil || items < n/2 || items > 2*n {
			t.Errorf("%s: planned %d items for %d queries: %v", name, items, count, err)
		}
	}
}
