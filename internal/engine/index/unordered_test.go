package index

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

func TestUnorderedPiecesHoldEachListOnce(t *testing.T) {
	const rows = pieceItems + 10
	random, points := rand.New(rand.NewPCG(1, 2)), sdk.Points{Dim: 2, Coords: make([]float64, 2*rows)}
	for i := range points.Coords {
		points.Coords[i] = float64(random.IntN(300)) // Many distances tie.
	}
	x, err := New(t.Context(), "test", sdk.Dataset{Items: sdk.Items{Points: points}}, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	asPoints, own := sdk.Queries{Points: points}, sdk.Queries{Own: &sdk.OwnRows{From: 5, To: 9000, ExcludeSelf: true}}
	moved := sdk.Queries{Points: sdk.Points{Dim: 2, Coords: slices.Clone(points.Coords)}}
	moved.Points.Coords[2*rows-1] += 0.25
	if x.asOwnRows(t.Context(), asPoints).Own == nil || x.asOwnRows(t.Context(), moved).Own != nil {
		t.Error("just the set's own points must be taken for its own rows")
	}
	for _, c := range []struct {
		queries sdk.Queries
		k       int
	}{{asPoints, 1}, {moved, 2}, {own, 17}, {asPoints.Slice(0, 3), rows}, {asPoints.Slice(0, 0), 4}} {
		size := c.queries.Len() * c.k
		wantDistances, wantRows := make([]float64, size), make([]int64, size)
		if err := x.NeighborsInto(t.Context(), c.queries, c.k, wantDistances, wantRows); err != nil {
			t.Fatal(err)
		}
		var mu sync.Mutex
		distances, found, lists := make([]float64, size), make([]int64, size), 0
		err := NeighborsUnordered(t.Context(), x, c.queries, float64(c.k), func(p Piece) error {
			mu.Lock()
			defer mu.Unlock()
			for i, query := range p.Queries {
				copy(distances[int(query)*c.k:], p.Distances[i*c.k:][:c.k])
				copy(found[int(query)*c.k:], p.Rows[i*c.k:][:c.k])
			}
			lists += len(p.Queries)
			return nil
		})
		if err != nil || lists != c.queries.Len() || !slices.Equal(distances, wantDistances) || !slices.Equal(found, wantRows) {
			t.Errorf("k = %d: %d lists for %d queries, or other lists than the ordered ones: %v", c.k, lists, c.queries.Len(), err)
		}
	}

	refusal := errors.New("refused")
	refuse := func(Piece) error { return refusal }
	for k, want := range map[float64]error{1: refusal, 100: refusal, 0: sdk.ErrRank, 1.5: sdk.ErrRank, rows + 1: sdk.ErrRank} {
		if err := NeighborsUnordered(t.Context(), x, own, k, refuse); !errors.Is(err, want) {
			t.Errorf("k = %v: got %v, want %v", k, err, want)
		}
	}
}
