package main

import (
	"context"
	"fmt"
	"math"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// This file serves Python's KDTree, whose trees may be so small that a host and its plan would cost many times their build.

const (
	treeKind = "points.index"
	// treeData is what messages call a tree's rows.
	treeData = "points"
)

// treeCall opens the engine's index of the column "points", in the periodic "box" if that column is there.
type treeCall struct {
	Dim    int
	Metric string
	// Of, unless 0, is the handle of a tree to share in place of the columns.
	Of uint64
	// Quiet asks for no reply. A failure is then that of the connection's next call.
	Quiet bool
}

// openTree opens a tree, and holds it under a handle.
func (s *server) openTree(ctx context.Context, call *treeCall, table sdk.Table, handle uint64) (err error) {
	var x *index.Index
	if call.Of == 0 {
		x, err = buildTree(ctx, call, table)
	} else if x, err = s.tree(call.Of); err == nil {
		x, err = index.Under(x, sdk.MetricName(call.Metric))
	}
	if err == nil {
		s.oracles.Store(handle, held{Oracle: x, kind: treeKind})
	}
	return err
}

// buildTree checks the space and the rows as a pipeline's are checked, and indexes them.
func buildTree(ctx context.Context, call *treeCall, table sdk.Table) (*index.Index, error) {
	items := sdk.Items{Points: sdk.Points{Dim: call.Dim, Coords: floatsNamed(table, "points")}}
	data := config.Data{Items: &items, Metric: call.Metric, Box: floatsNamed(table, "box")}
	if data.Box != nil {
		described := config.Pipeline{Data: map[string]config.Data{treeData: data}}
		if err := described.Validate(); err != nil {
			return nil, new(pipeline).explain(err)
		}
	}
	stated, err := read.OptionsFor(data).Space().Resolve(call.Dim)
	if err != nil {
		return nil, err
	}
	x, err := index.New(ctx, treeKind, sdk.Dataset{Items: items, Metric: stated}, tree.Owned)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", treeData, err)
	}
	return x, nil
}

// tree returns an oracle that openTree opened.
func (s *server) tree(handle uint64) (*index.Index, error) {
	o, err := s.oracle(handle)
	if err != nil {
		return nil, err
	}
	x, ok := o.Oracle.(*index.Index)
	if !ok {
		return nil, sdk.Errorf(sdk.ErrInvalid, "the oracle is not a tree")
	}
	return x, nil
}

// scanSize bounds the work of a call to a tree, in the coordinates that a linear scan would compare. It is infinite for other calls.
func (s *server) scanSize(req request, m wire.Message) float64 {
	// A build costs about as much for each coordinate as a scan of so many does.
	const buildCost = 16
	cells := float64(m.Cells())
	if req.Tree != nil {
		return buildCost * cells
	}
	o, _ := s.oracle(req.Oracle) // The call itself reports one that is closed.
	x, ok := o.Oracle.(*index.Index)
	if !ok || !req.asks() {
		return math.Inf(1)
	}
	info := x.Info()
	if floatsNamed(m.Table(), "points") == nil {
		cells += float64(float64(info.Size) * float64(info.Dim))
	}
	// However few the rows, a query costs about as much as a scan of a node's leaves.
	return cells * float64(max(info.Size, tree.FanOut*tree.LeafSize))
}

// floatsNamed returns a table's column of floats, or nil if it has none of that name.
func floatsNamed(table sdk.Table, name string) []float64 {
	for _, column := range table {
		if column.Name == name {
			cells, _ := column.Cells.(sdk.Floats)
			return cells
		}
	}
	return nil
}

// queriesOf returns the column "points" or, without one, all of a tree's own rows.
func queriesOf(x *index.Index, table sdk.Table) sdk.Queries {
	if coords := floatsNamed(table, "points"); coords != nil {
		return sdk.Queries{Points: sdk.Points{Dim: x.Info().Dim, Coords: coords}}
	}
	return sdk.Queries{Own: &sdk.OwnRows{To: int(x.Info().Size)}}
}
