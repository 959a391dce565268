package laws_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// sumsFault is a mistake that an author of sums might make. It may change the data, the request and the result.
type sumsFault struct {
	// shape names the shape of the data on which it shows.
	shape   string
	data    func(*sdk.Dataset)
	request func(*sdk.SumsRequest)
	result  func(sdk.SumsRequest, *sdk.SumsResult)
}

// wrongSums is the reference scan, but for its sums. Those are a scan's of the changed data.
type wrongSums struct {
	*scan.Oracle
	changed *scan.Oracle
	fault   sumsFault
}

func (w wrongSums) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	req.Columns = slices.Clone(req.Columns)
	res, err := w.changed.Sums(ctx, apply(w.fault.request, req))
	if err == nil && w.fault.result != nil {
		w.fault.result(req, &res)
	}
	return res, err
}

// judgeOfSums returns a judge of 40 rows with gaps between them, and with weights of which some are 0.
func judgeOfSums(t *testing.T, r *rand.Rand, fault sumsFault) laws.Judge {
	t.Helper()
	shapes := map[string]synth.Shape{"": synth.Uniform, "grid": synth.Grid, "box": synth.Uniform.In(sdk.Euclidean, 1), "globe": synth.Globe, "far": synth.Uniform}
	data := shapes[fault.shape].Dataset(r, 40, 2)
	for i := range data.Len() {
		data.Rows, data.Weights = append(data.Rows, int64(2*i)), append(data.Weights, float64(i%3))
	}
	if fault.shape == "far" {
		for i := range data.Points.Coords {
			data.Points.Coords[i] = 5e6 + data.Points.Coords[i]/10
		}
	}
	right, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	changed, err := scan.NewOracle(apply(fault.data, data))
	if err != nil {
		t.Fatal(err)
	}
	return laws.Judge{Oracle: wrongSums{right, changed, fault}, Set: scan.Set{Dataset: data}}
}

func inColumns(change func(sums sdk.ColumnSums, i int)) func(sdk.SumsRequest, *sdk.SumsResult) {
	return func(req sdk.SumsRequest, res *sdk.SumsResult) {
		for _, sums := range res.Columns {
			for i, weight := range sums.Weight {
				if req.Spread && weight > 0 {
					change(sums, i)
				}
			}
		}
	}
}

func inValues(change func(column sdk.Attribute) sdk.Attribute) func(*sdk.SumsRequest) {
	return func(req *sdk.SumsRequest) {
		for i, column := range req.Columns {
			column.Numbers = slices.Clone(column.Numbers)
			req.Columns[i] = change(column)
		}
	}
}

var sumsFaults = map[string]sumsFault{
	"weights ignored":        {data: func(d *sdk.Dataset) { d.Weights = nil }},
	"the box ignored":        {shape: "box", data: func(d *sdk.Dataset) { d.Metric = sdk.Metric{} }},
	"degrees taken as flat":  {shape: "globe", data: func(d *sdk.Dataset) { d.Metric = sdk.Metric{} }},
	"no row left out":        {request: func(req *sdk.SumsRequest) { req.Queries.Exclude = nil }},
	"values by position":     {request: inValues(func(c sdk.Attribute) sdk.Attribute { return c.WithRows(nil) })},
	"a slightly wrong power": {shape: "globe", request: func(req *sdk.SumsRequest) { req.InversePower *= 1.001 }},
	"the radius ignored beside k": {request: func(req *sdk.SumsRequest) {
		if req.K != nil {
			req.Radius = nil
		}
	}},
	"an open radius": {request: func(req *sdk.SumsRequest) {
		req.Radius = slices.Clone(req.Radius)
		for i, r := range req.Radius {
			req.Radius[i] = math.Nextafter(r, 0)
		}
	}},
	"absent values taken as 0": {request: inValues(func(c sdk.Attribute) sdk.Attribute {
		for i, value := range c.Numbers {
			if math.IsNaN(value) {
				c.Numbers[i] = 0
			}
		}
		return c
	})},
	// The items are numbered from the other end, and all else is made to match.
	"ties by the highest row": {shape: "grid", data: func(d *sdk.Dataset) {
		d.Points.Coords, d.Weights = slices.Clone(d.Points.Coords), slices.Clone(d.Weights)
		slices.Reverse(d.Points.Coords)
		slices.Reverse(d.Weights)
		for i := range d.Len() {
			slices.Reverse(d.Points.At(i))
		}
	}, request: func(req *sdk.SumsRequest) {
		const lastRow = 78
		req.Queries.Exclude = slices.Clone(req.Queries.Exclude)
		for i, row := range req.Queries.Exclude {
			req.Queries.Exclude[i] = lastRow - row
		}
		for c, column := range req.Columns {
			req.Columns[c] = sdk.Attribute{}
			for row := range int64(lastRow + 1) {
				req.Columns[c].Numbers = append(req.Columns[c].Numbers, column.Number(lastRow-row))
			}
		}
	}},
	"means of raw coordinates": {shape: "far", result: func(_ sdk.SumsRequest, res *sdk.SumsResult) {
		for i, x := range res.Mean.Coords {
			res.Mean.Coords[i] = (x + 5e6) - 5e6
		}
	}},
	"products of raw coordinates": {shape: "far", result: func(_ sdk.SumsRequest, res *sdk.SumsResult) {
		for i, x := range res.Scatter {
			res.Scatter[i] = (x + 25e12) - 25e12
		}
	}},
	"squares of raw values": {result: inColumns(func(s sdk.ColumnSums, i int) {
		raw := s.Sum[i] * s.Sum[i] / s.Weight[i]
		s.Squares[i] = (s.Squares[i] + raw) - raw
	})},
	"sums in single precision": {result: inColumns(func(s sdk.ColumnSums, i int) { s.Sum[i] = float64(float32(s.Sum[i])) })},
	"a least value from 0":     {result: inColumns(func(s sdk.ColumnSums, i int) { s.Min[i] = min(s.Min[i], 0) })},
	"a greatest value from 0":  {result: inColumns(func(s sdk.ColumnSums, i int) { s.Max[i] = max(s.Max[i], 0) })},
	"a squared nearest": {result: inColumns(func(s sdk.ColumnSums, i int) {
		if s.Nearest != nil {
			s.Nearest[i] *= s.Nearest[i]
		}
	})},
	"NaN at distance 0": {result: inColumns(func(s sdk.ColumnSums, i int) {
		if s.Nearest != nil && s.Nearest[i] == 0 {
			s.Sum[i] = math.NaN()
		}
	})},
	"no scatter": {result: func(_ sdk.SumsRequest, res *sdk.SumsResult) { res.Scatter = nil }},
}

// firstBrokenLaw runs a few trials.
func firstBrokenLaw(t *testing.T, fault sumsFault) error {
	for seed := range uint64(8) {
		r := rand.New(rand.NewPCG(seed, 3))
		judge := judgeOfSums(t, r, fault)
		if err := judge.Trial(t.Context(), r, judge.Set.Points.Slice(0, 12)); err != nil {
			return err
		}
	}
	return nil
}

func TestTrialsCatchWrongSums(t *testing.T) {
	for name, fault := range sumsFaults {
		if err := firstBrokenLaw(t, sumsFault{shape: fault.shape}); err != nil {
			t.Errorf("without %s: %v", name, err)
		}
		if err := firstBrokenLaw(t, fault); err == nil || !strings.HasPrefix(err.Error(), "sums: ") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAnyOrderOfRowsIsRightWhereNoneTie(t *testing.T) {
	fault := sumsFaults["ties by the highest row"]
	fault.shape = ""
	if err := firstBrokenLaw(t, fault); err != nil {
		t.Error(err)
	}
}

func TestAnItemHalfAPeriodAwayLiesOnEitherSide(t *testing.T) {
	data := synth.Uniform.In(sdk.Euclidean, 2).Dataset(rand.New(rand.NewPCG(1, 1)), 1, 1)
	data.Points.Coords[0] = 1
	oracle, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	mirror := sumsFault{result: func(_ sdk.SumsRequest, res *sdk.SumsResult) { res.Mean.Coords[0] *= -1 }}
	judge := laws.Judge{Oracle: wrongSums{oracle, oracle, mirror}, Set: scan.Set{Dataset: data}}
	for x, fails := range map[float64]bool{0: false, 1e-9: true} {
		req := sdk.SumsRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{x}}}, K: sdk.Values{1}, Moments: true}
		if err := judge.NeighborhoodSums(t.Context(), req); (err != nil) != fails {
			t.Errorf("from %v: got %v", x, err)
		}
	}
}

func TestAuditChecksSums(t *testing.T) {
	for name, fails := range map[string]bool{"none": false, "weights ignored": true} {
		audit := &laws.Audit{Judge: judgeOfSums(t, rand.New(rand.NewPCG(1, 1)), sumsFaults[name]), Samples: 5}
		_, err := sdk.Sums(t.Context(), audit, sdk.SumsRequest{Queries: sdk.Queries{Points: audit.Judge.Set.Points}, K: sdk.Values{4}})
		if (err != nil) != fails || audit.Checked() != 5 {
			t.Errorf("with the fault %q: %d are checked, and the error is %v", name, audit.Checked(), err)
		}
	}
}
