package laws

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Field checks an oracle whose field is one of the density measures, named like "dtm, k = 50, power = 2, log".
func (j Judge) Field(ctx context.Context, req sdk.FieldRequest) error {
	in := j.Oracle.Info()
	truth, err := j.measureOf(in.Field)
	if err != nil {
		return err
	}
	res, err := sdk.Field(ctx, j.Oracle, req)
	if err := cmp.Or(err, sized(res, req.Queries.Len())); err != nil {
		return err
	}
	// Logarithms are compared, as a density may be beyond a float64. An error in one is a share of the value.
	log := stablemath.Log
	if strings.HasSuffix(in.Field, ", log") {
		log = func(x float64) float64 { return x }
	}
	return j.eachQuery(req.Queries, func(i int, ranking scan.Ranking) error {
		near, far := truth(ranking, -1), truth(ranking, 1)
		const rounding = 1e-11 // an ulp of a logarithm of up to 1e5
		switch lower, upper := log(res.Lower[i]), log(res.Upper[i]); {
		case math.IsNaN(near) || math.IsNaN(far):
			return sdk.Errorf(sdk.ErrUnsupported, "a scan has no volume for so large a ball under the %s metric", in.Metric.Name)
		case res.Upper[i] == 0 && max(near, far) < -700 || math.IsInf(lower, 1) && max(near, far) > 700:
		case lower > max(near, far)+rounding || upper < min(near, far)-rounding:
			return fmt.Errorf("the bounds %v to %v miss the truth, whose logarithm is %v", res.Lower[i], res.Upper[i], truth(ranking, 0))
		case upper > lower+stablemath.Log1p(in.MinEps)+rounding:
			return fmt.Errorf("the bounds %v to %v are wider than eps = %v allows", res.Lower[i], res.Upper[i], in.MinEps)
		}
		return nil
	})
}

// measureOf returns the logarithm of a field, with every distance moved by so many times the laws' slack.
func (j Judge) measureOf(field string) (func(r scan.Ranking, slacks float64) float64, error) {
	var k, power float64
	name, rest, _ := strings.Cut(field, ", ")
	given, _ := fmt.Sscanf(rest, "k = %g, power = %g", &k, &power) // The count tells what is there.
	if (name != "knn" || given != 1) && (name != "dtm" && name != "sum" || given != 2) {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "a scan can check the measures knn, dtm and sums of powers, but not %q", field)
	}
	return func(r scan.Ranking, slacks float64) float64 {
		moved := func(x float64) float64 { return max(x+float64(slacks*j.slack(x)), 0) }
		reach := moved(r.Kth(k))
		if name == "knn" {
			return stablemath.Log(k/r.Count(math.Inf(1))) - LogVolume(j.Set.Metric, j.Set.Points.Dim, reach)
		}
		if reach == 0 {
			return math.Inf(-1)
		}
		sum := stablemath.Log(r.Sum(k, func(x float64) float64 { return stablemath.Pow(moved(x)/reach, power) })) + float64(power*stablemath.Log(reach))
		if name == "dtm" {
			return (sum - stablemath.Log(k)) / power
		}
		return sum
	}, nil
}
