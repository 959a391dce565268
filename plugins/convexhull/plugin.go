package convexhull

import (
	"context"
	"fmt"
	"strings"

	"github.com/geohost/geohost/internal/version"
	"github.com/geohost/geohost/sdk"
)

// Plugin returns the kinds of the plugin "convexhull".
func Plugin() sdk.Plugin {
	probed := sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanNearest}
	return sdk.Plugin{
		Name: "convexhull", Version: version.String(), Doc: "Centres, diameters and hulls of any set, through its nearest points.",
		Algorithms: []sdk.AlgorithmKind{{
			Name: "kcenter", Doc: "Centres in greedy order, with a proved covering radius.", Inputs: probed, AnyMetric: true, Check: checkKCenter, Run: runKCenter,
			Params: []sdk.Param{
				{Name: "k", Type: sdk.IntParam, Doc: "the most centres; required unless a radius is given"},
				{Name: "radius", Type: sdk.FloatParam, Doc: "stop once the set is covered within this"},
				{Name: "probe", Type: sdk.BoolParam, Doc: "use probes alone, even where the points are at hand"},
				{Name: "max_probes", Type: sdk.IntParam, Doc: "the most probes; 20k + 1,000 by default"},
				{Name: "start", Type: sdk.IntParam, Doc: "the first centre's row, when not probing"},
			},
		}, {
			Name: "diameter", Doc: "Proved bounds on the greatest distance within the set.", Inputs: probed, AnyMetric: true, Check: checkPositive,
			Params: []sdk.Param{
				{Name: "eps", Type: sdk.FloatParam, Default: 0.01, Doc: "the relative error sought"},
				{Name: "max_probes", Type: sdk.IntParam, Default: 100_000, Doc: "the most probes"},
			},
			Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
				lower, upper, err := Diameter(ctx, req.Inputs[0], DiameterOptions{Eps: req.Params.Float("eps"), MaxProbes: req.Params.Int("max_probes")})
				if err != nil {
					return err
				}
				return emit(sdk.Table{{Name: "lower", Cells: sdk.Floats{lower}}, {Name: "upper", Cells: sdk.Floats{upper}}})
			},
		}, {
			Name: "hull", Doc: "Whether each query is in the convex hull, and how far from it.", Inputs: probed, AnyMetric: true, Queries: true, Check: checkPositive, Run: runHull,
			Params: []sdk.Param{
				{Name: "eps", Type: sdk.FloatParam, Default: 1e-4, Doc: "the margin, as a share of the diameter"},
				{Name: "max_probes", Type: sdk.IntParam, Doc: "the most probes for a query; 1,000 and 20 for each dimension by default"},
				{Name: "proof", Type: sdk.BoolParam, Doc: "add the evidence"},
			},
		}},
	}
}

// checkPositive refuses a 0, which the library would take for the default.
func checkPositive(p sdk.Params, _ []sdk.Offer) error {
	switch {
	case p.Has("eps") && !(p.Float("eps") > 0):
		return invalid("eps = %v must be positive", p.Float("eps"))
	case p.Has("max_probes") && p.Int("max_probes") <= 0:
		return invalid("max_probes = %d must be positive", p.Int("max_probes"))
	}
	return nil
}

func checkKCenter(p sdk.Params, inputs []sdk.Offer) error {
	switch {
	case !p.Has("k") && !(p.Float("radius") > 0):
		return invalid("kcenter needs k, or a positive radius")
	case p.Has("k") && p.Int("k") < 1:
		return sdk.Errorf(sdk.ErrRank, "k = %d is out of range: it must be positive", p.Int("k"))
	}
	return checkPositive(p, inputs)
}

func runKCenter(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	p, in := req.Params, req.Inputs[0].Info()
	opts := KCenterOptions{K: int(p.Int("k")), Radius: p.Float("radius"), Probe: p.Bool("probe"), MaxProbes: p.Int("max_probes"), Start: p.Int("start")}
	centres, err := KCenter(ctx, req.Inputs[0], opts)
	if err != nil {
		return err
	}
	var order, rows, probes sdk.Ints
	var radii sdk.Floats
	var rowless []bool
	points := sdk.Points{Dim: in.Dim}
	for i, c := range centres {
		order, rows, rowless = append(order, int64(i+1)), append(rows, c.Row), append(rowless, c.Row == sdk.NoRow)
		radii, probes, points.Coords = append(radii, c.Radius), append(probes, c.Probes), append(points.Coords, c.Point...)
	}
	table := sdk.Table{{Name: "order", Cells: order}, {Name: "id", Cells: rows, Absent: rowless}, {Name: "radius", Cells: radii}, {Name: "probes", Cells: probes}}
	return emit(append(table, in.CoordinateColumns(points)...))
}

func runHull(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	if req.Queries.Exclude != nil {
		return sdk.Errorf(sdk.ErrUnsupported, "hull shares its points among the queries, so it cannot leave a row out")
	}
	opts := HullOptions{Eps: req.Params.Float("eps"), MaxProbes: req.Params.Int("max_probes"), Proof: req.Params.Bool("proof")}
	answers, err := Hull(ctx, req.Inputs[0], req.Queries.Points, opts)
	if err != nil {
		return err
	}
	n := len(answers)
	probes, lower, upper := make(sdk.Ints, n), make(sdk.Floats, n), make(sdk.Floats, n)
	inside, unknown := make(sdk.Bools, n), make([]bool, n)
	for i, a := range answers {
		probes[i], lower[i], upper[i] = a.Probes, a.Lower, a.Upper
		inside[i], unknown[i] = a.Verdict == Inside, a.Verdict == Unknown
	}
	table := sdk.Table{
		req.Queries.Column(), {Name: "inside", Cells: inside, Absent: unknown, AbsentText: "unknown"},
		{Name: "lower", Cells: lower}, {Name: "upper", Cells: upper}, {Name: "probes", Cells: probes},
	}
	if opts.Proof {
		table = append(table, proofColumns(answers)...)
	}
	return emit(table)
}

// proofColumns writes lists in brackets, so that one with a leading minus does not look like a formula.
func proofColumns(answers []Membership) sdk.Table {
	var rows, weights, points, normals sdk.Strings
	var offsets sdk.Floats
	var noWall []bool
	list := func(values any) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ",") }
	for _, a := range answers {
		rows, weights, points = append(rows, list(a.Proof.Rows)), append(weights, list(a.Proof.Weights)), append(points, list(a.Proof.Points))
		normals, offsets, noWall = append(normals, list(a.Proof.Normal)), append(offsets, a.Proof.Offset), append(noWall, a.Proof.Normal == nil)
	}
	return sdk.Table{
		{Name: "rows", Cells: rows}, {Name: "weights", Cells: weights}, {Name: "points", Cells: points},
		{Name: "normal", Cells: normals, Absent: noWall}, {Name: "offset", Cells: offsets, Absent: noWall},
	}
}
