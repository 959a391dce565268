package filter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

func randomCondition(rng *rand.Rand, depth int) string {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	switch operator := pick("<", "<=", "==", "!=", ">=", ">"); {
	case depth == 0:
		return pick("x "+operator+" 0.1", "-1 "+operator+" x", "s "+operator+" 'b'", "'' "+operator+" s", "x in [0, 1]", "x not in 0..1", "x == nil", "x*2 > 1")
	case rng.IntN(3) == 0:
		return "not (" + randomCondition(rng, depth-1) + ")"
	}
	return fmt.Sprintf("(%s) %s (%s)", randomCondition(rng, depth-1), pick("and", "or"), randomCondition(rng, depth-1))
}

func TestSieveAgreesWithTerms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var numbers sdk.Floats
	var texts sdk.Strings
	for len(numbers) <= sieveRows {
		numbers = append(numbers, []float64{-1, 0, float64(float32(0.1)), 1, math.NaN(), math.Inf(1)}[rng.IntN(6)])
		texts = append(texts, []string{"a", "b", "c", "", decode.Null}[rng.IntN(5)])
	}
	for trial := range 200 {
		condition := randomCondition(rng, trial%4)
		f, err := New(condition)
		if err != nil {
			t.Fatal(err)
		}
		f.MarkFloat32("x", rng.IntN(2) == 0)
		marks := slices.Repeat([]bool{true}, len(numbers))
		marks[0] = false
		if _, err := f.Sift(t.Context(), sdk.Table{{Name: "x", Cells: numbers}, {Name: "s", Cells: texts}}, marks); err != nil {
			t.Fatal(err)
		}
		for row, marked := range marks {
			if want := row > 0 && f.condition(row).isTrue(); marked != want {
				t.Fatalf("%s is %v for x = %v and s = %q", condition, marked, numbers[row], texts[row])
			}
		}
	}
}
