package filter

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/formula"
	"github.com/geohost/geohost/sdk"
)

// statistic is a call of mean, std, median or quantile.
type statistic struct {
	name string
	// of is the argument as it was parsed.
	of       ast.Node
	argument term
	// share is the quantile's probability, from 0 to 1.
	share float64
	// result is absent where there are too few values.
	result value
	// ofGroup holds each group's result instead, if the rows have groups.
	ofGroup []value
}

// sampleKey is the same for two statistics only if they can share one sample.
func (s *statistic) sampleKey() string {
	if formula.Fits(s.of, maxPrintedNodes) {
		return s.of.String()
	}
	return fmt.Sprintf("@%p", s) // No expression starts so.
}

func (s *statistic) compute(ctx context.Context, of *sample) (err error) {
	result := math.NaN()
	switch {
	case of.count == 0:
	case s.name == "mean":
		result, err = of.mean(ctx)
	case s.name == "std":
		result, err = of.std(ctx)
	default:
		result, err = of.quantile(ctx, s.share)
	}
	s.result = numberOf(result)
	return err
}

// sample is a spooled list of numbers, none of them NaN, which is read again for each pass of a
// statistic. No result depends on how they were cut into tables.
type sample struct {
	values tables.Spool
	// held, unless nil, holds the numbers instead.
	held        []float64
	count       int64
	least, most float64
}

func (s *sample) add(values []float64) error {
	if s.count == 0 {
		s.least, s.most = math.Inf(1), math.Inf(-1)
	}
	for _, x := range values {
		s.least, s.most = min(s.least, x), max(s.most, x)
	}
	s.count += int64(len(values))
	return s.values.Add(sdk.Table{{Cells: sdk.Floats(values)}})
}

func (s *sample) each(ctx context.Context, visit func([]float64)) error {
	if s.held != nil {
		visit(s.held)
		return nil
	}
	return s.values.Each(ctx, func(table sdk.Table) error {
		visit(table[0].Cells.(sdk.Floats))
		return nil
	})
}

var errInfinite = errors.New("some values are infinite; median and quantile allow that")

// sum adds up term(x/unit), with compensation for rounding. The unit is a power of 2 near the
// largest value, so that neither sums nor squares leave the range of a float64.
func (s *sample) sum(ctx context.Context, term func(scaled float64) float64) (float64, error) {
	if math.IsInf(s.least, 0) || math.IsInf(s.most, 0) {
		return 0, errInfinite
	}
	var total, lost float64
	unit := s.unit()
	err := s.each(ctx, func(values []float64) {
		for _, x := range values {
			y := term(x / unit)
			next := total + y
			taken := next - total
			lost += (total - (next - taken)) + (y - taken)
			total = next
		}
	})
	return total + lost, err
}

func (s *sample) unit() float64 {
	_, exponent := math.Frexp(max(-s.least, s.most))
	return math.Ldexp(1, exponent-1)
}

// mean clamps its result to the range of the values, so that the mean of equal values is exact.
func (s *sample) mean(ctx context.Context) (float64, error) {
	total, err := s.sum(ctx, func(x float64) float64 { return x })
	return min(max(total/float64(s.count)*s.unit(), s.least), s.most), err
}

// std is the sample standard deviation, which is NaN for one value.
func (s *sample) std(ctx context.Context) (float64, error) {
	mean, err := s.mean(ctx)
	if err != nil {
		return 0, err
	}
	mean /= s.unit()
	squares, err := s.sum(ctx, func(x float64) float64 { return float64((x - mean) * (x - mean)) })
	return math.Sqrt(squares/float64(s.count-1)) * s.unit(), err
}

// quantile interpolates linearly between the two nearest ranks, as NumPy does by default.
func (s *sample) quantile(ctx context.Context, share float64) (float64, error) {
	rank, fraction := math.Modf(float64(share * float64(s.count-1)))
	below, err := s.ranked(ctx, int64(rank))
	if err != nil || fraction == 0 {
		return below, err
	}
	above, err := s.ranked(ctx, int64(rank)+1)
	switch gap := above - below; {
	case below == above:
		return below, err
	case math.IsInf(gap, 0):
		return float64(below*(1-fraction)) + float64(above*fraction), err
	case fraction < 0.5:
		return below + float64(gap*fraction), err
	default:
		return above - float64(gap*(1-fraction)), err
	}
}

// digitBits is how many bits of a ranked value each pass finds.
const digitBits = 16

// ranked returns the value of a rank, from 0, by radix selection. Each pass counts the values that
// share the leading bits found so far, by their next digit.
func (s *sample) ranked(ctx context.Context, rank int64) (float64, error) {
	if s.held != nil {
		slices.Sort(s.held)
		return s.held[rank], nil
	}
	var found uint64
	counts := make([]int64, 1<<digitBits)
	for shift := 64 - digitBits; shift >= 0; shift -= digitBits {
		clear(counts)
		err := s.each(ctx, func(values []float64) {
			for _, x := range values {
				if leading := sortKey(x) >> shift; leading>>digitBits == found {
					counts[leading%(1<<digitBits)]++
				}
			}
		})
		if err != nil {
			return 0, err
		}
		var digit uint64
		for ; rank >= counts[digit]; digit++ {
			rank -= counts[digit]
		}
		found = found<<digitBits | digit
	}
	if found&signBit == 0 {
		return math.Float64frombits(^found), nil
	}
	return math.Float64frombits(found &^ signBit), nil
}

const signBit = 1 << 63

// sortKey returns bits that are ordered as the numbers are.
func sortKey(x float64) uint64 {
	bits := math.Float64bits(x)
	if bits&signBit != 0 {
		return ^bits
	}
	return bits | signBit
}
