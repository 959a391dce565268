package metric

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// exactGap returns the shortest way round, by rational arithmetic.
func exactGap(a, b, period float64) float64 {
	length := new(big.Rat).SetFloat64(period)
	turns := new(big.Rat).Sub(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b))
	turns.Quo(turns, length)
	turns.Sub(turns, new(big.Rat).SetInt(new(big.Int).Div(turns.Num(), turns.Denom())))
	if other := new(big.Rat).Sub(big.NewRat(1, 1), turns); other.Cmp(turns) < 0 {
		turns = other
	}
	gap, _ := turns.Mul(turns, length).Float64()
	return gap
}

func awkward(r *rand.Rand, period float64) float64 {
	return period*float64(r.IntN(9)-4)/2 + period*r.NormFloat64()*[]float64{0, 1e-20, 1e-15, 1e-8, 0.2, 1e9}[r.IntN(6)]
}

func TestAPeriodicGapIsWithinTwoUlps(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		period := []float64{1, 0.3, 205000}[r.IntN(3)]
		a, b := awkward(r, period), awkward(r, period)
		got, want := periodicGap(a, b, period), exactGap(a, b, period)
		if math.Abs(got-want) > 0x1p-51*want || got != periodicGap(b, a, period) || math.Abs(periodicStep(a, b, period)) != got {
			t.Fatalf("%v to %v in %v: got %v, want %v", a, b, period, got, want)
		}
	}
}

func TestAPeriodicRangeHoldsEveryGapAndIsReached(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 5000 {
		q, lo := awkward(r, 1), 6*r.Float64()-3
		hi := lo + 1.2*r.Float64()
		near, far := periodicRange(q, lo, hi, 1)
		var gaps []float64
		for i := range 101 {
			gaps = append(gaps, periodicGap(q, min(lo+(hi-lo)*float64(i)/100, hi), 1))
		}
		if least, most := slices.Min(gaps), slices.Max(gaps); near > least || far < most || near < least-0.01 || far > most+0.01 {
			t.Fatalf("%v to [%v, %v]: got %v to %v, but the gaps are %v to %v", q, lo, hi, near, far, least, most)
		}
	}
}

func TestABoxTravelsInTheName(t *testing.T) {
	name := WithBox("manhattan", []float64{0.1, 0, 1e9})
	if open, periods := SplitBox(name); open != "manhattan" || !slices.Equal(periods, []float64{0.1, 0, 1e9}) || WithBox(name, []float64{0}) != open {
		t.Errorf("%q gave %q and %v", name, open, periods)
	}
	for _, bad := range []string{"euclidean box=1", "euclidean box=1,-1", "euclidean box=1,x", "euclidean box=1,Inf", "geo box=1,1", "cosine box=1,1"} {
		if _, err := Of(Spec[string]{Name: bad}, 2); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
