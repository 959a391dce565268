package sdk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

// Each call fills in the answer to one query: here, its distance from the unit circle.
func ExampleParallel() {
	queries := sdk.Points{Dim: 2, Coords: []float64{0, 0, 3, 4, 0, -1}}
	distances := make([]float64, queries.Len())
	err := sdk.Parallel(context.Background(), queries.Len(), func(i int) error {
		q := queries.At(i)
		distances[i] = math.Abs(math.Hypot(q[0], q[1]) - 1)
		return nil
	})
	fmt.Println(distances, err)
	// Output: [1 4 0] <nil>
}

func TestParallelCallsEachIndexOnce(t *testing.T) {
	for _, n := range []int{0, 1, 2, 65, 10007} {
		calls := make([]int, n)
		err := sdk.Parallel(t.Context(), n, func(i int) error {
			calls[i]++
			return nil
		})
		if err != nil || !slices.Equal(calls, slices.Repeat([]int{1}, n)) {
			t.Errorf("n = %d: not each was called once: %v", n, err)
		}
	}
}

func TestParallelReportsWhyItStopped(t *testing.T) {
	err := sdk.Parallel(t.Context(), 5000, func(i int) error {
		if i >= 700 {
			return fmt.Errorf("call %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "call 700" {
		t.Errorf("got %v, want the lowest failure", err)
	}

	err = sdk.Parallel(t.Context(), 5000, func(int) error { panic("broken") })
	if err == nil || !strings.Contains(err.Error(), "broken") {
		t.Errorf("got %v, want the panic", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err = sdk.Parallel(ctx, 5000, func(int) error {
		t.Error("called once cancelled")
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}
