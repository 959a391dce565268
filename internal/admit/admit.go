// Package admit keeps a kind from being run in a space that its author never knew of, where it
// would give an exact answer to the wrong question, and holds it to the columns that it declares.
// Whoever calls a kind calls it through here.
package admit

import (
	"context"
	"errors"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// Plugin returns p with every kind that lacks AnyMetric made to refuse the newer spaces.
func Plugin(p sdk.Plugin) sdk.Plugin {
	p.Oracles, p.Algorithms = slices.Clone(p.Oracles), slices.Clone(p.Algorithms)
	for i, kind := range p.Oracles {
		p.Oracles[i] = OracleKind(p.Name+"."+kind.Name, kind)
	}
	for i, kind := range p.Algorithms {
		p.Algorithms[i] = AlgorithmKind(p.Name+"."+kind.Name, kind)
	}
	return p
}

// OracleKind does what [Plugin] does to one kind, which its messages call name.
func OracleKind(name string, kind sdk.OracleKind) sdk.OracleKind {
	kind = withDataColumns(name, kind)
	open := kind.Open
	if kind.AnyMetric || open == nil {
		return kind
	}
	kind.Open = func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
		if err := check(name, req.Data.Metric, req.Data.Points.Dim); err != nil {
			return nil, err
		}
		if err := checkInputs(name, req.Inputs); err != nil {
			return nil, err
		}
		return open(ctx, req)
	}
	return kind
}

// AlgorithmKind is [OracleKind] for an algorithm.
func AlgorithmKind(name string, kind sdk.AlgorithmKind) sdk.AlgorithmKind {
	kind = withColumns(name, kind)
	run := kind.Run
	if kind.AnyMetric || run == nil {
		return kind
	}
	kind.Run = func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		if err := checkInputs(name, req.Inputs); err != nil {
			return err
		}
		return run(ctx, req, emit)
	}
	return kind
}

func checkInputs(name string, inputs []sdk.Oracle) error {
	for _, input := range inputs {
		in := input.Info()
		if err := check(name, in.Metric, in.Dim); err != nil {
			return err
		}
	}
	return nil
}

// check passes the two metrics that every plugin knows. It also passes a metric that geohost
// does not know, as that is some plugin's own, which other kinds have always been given.
func check(name string, m sdk.Metric, dim int) error {
	space := m.Resolved().Name
	if space == sdk.Euclidean || space == sdk.Geo {
		return nil
	}
	if _, err := metric.Of(m, dim); errors.Is(err, sdk.ErrUnsupported) {
		return nil
	}
	return sdk.Errorf(sdk.ErrUnsupported, "%s cannot work in the space %q: it is written for euclidean and geo alone, without a box", name, space)
}
