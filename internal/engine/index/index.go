// Package index answers the oracle's batches from a tree.
package index

import (
	"context"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// Offers is what every index can do.
const Offers = sdk.CanNearest | sdk.CanKth | sdk.CanCount | sdk.CanNeighbors | sdk.CanWithin | sdk.CanPowerSums | sdk.CanItems | sdk.CanSave |
	sdk.CanRadialCounts | sdk.CanOwnRows | sdk.CanPairCounts | sdk.CanSums

// Index is an exact oracle over a data set. Its methods check their requests,
// as Go programs call them directly.
type Index struct {
	tree *tree.Tree
	// info lists the capabilities, which the checks of requests go by.
	info sdk.Info
	own  ownRows
	// idleRuns keeps scratch space between calls.
	idleRuns sync.Pool
}

// New checks and copies a data set. kind names the index in messages.
func New(ctx context.Context, kind string, data sdk.Dataset, ownership tree.Ownership) (*Index, error) {
	if err := data.Check(); err != nil {
		return nil, err
	}
	m, err := metric.Of(data.Metric, data.Points.Dim)
	if err != nil {
		return nil, err
	}
	t, err := tree.Build(ctx, m, data.Items, ownership)
	if err != nil {
		return nil, err
	}
	return over(t, sdk.Info{Kind: kind, Dim: m.Dim, Metric: data.Metric.Resolved(), Columns: data.Columns, Balls: data.Radii != nil}), nil
}

// over completes info from the tree.
func over(t *tree.Tree, info sdk.Info) *Index {
	info.Size, info.RowSpan = int64(t.Len()), t.RowSpan()
	info.Weight, info.Weighted = t.Weights().Total(), t.Weights().Weighted()
	info.Min, info.Max = t.Bounds()
	info.Details = map[string]string{"kernel": t.ISA().String()}
	info.Capabilities = Offers
	return &Index{tree: t, info: info, own: newOwnRows(t, info.RowSpan)}
}

// InProcess reports whether an oracle is an Index, or embeds one, rather than standing for one elsewhere.
func InProcess(o sdk.Oracle) bool {
	_, ok := o.(embedder)
	return ok
}

// embedder is an Index, or a type that embeds one.
type embedder interface{ index() *Index }

func (x *Index) index() *Index { return x }

// Info describes the set. It narrows no capabilities, so a type that embeds an index may add its own.
func (x *Index) Info() sdk.Info {
	info := x.info
	info.Capabilities = 0
	return info
}

// TakesOwnRows declares that every request may name the set's own rows as its queries.
func (*Index) TakesOwnRows() {}

// ExactGeometry declares that the items are exactly the points or balls that the index reports.
func (x *Index) ExactGeometry() (self sdk.Oracle, exact bool) { return x, true }

// chunkValues is about how many numbers a streamed chunk holds.
const chunkValues = 1 << 16

// Items streams the items in order of row.
func (x *Index) Items(ctx context.Context, emit func(sdk.Items) error) error {
	var items sdk.Items
	for positions := range slices.Chunk(x.tree.ByRow(), chunkValues/x.info.Dim) {
		if err := ctx.Err(); err != nil {
			return err
		}
		x.describe(&items, positions, true)
		if err := emit(items); err != nil {
			return err
		}
	}
	return nil
}

// describe sets items to those at the given positions, reusing its space.
func (x *Index) describe(items *sdk.Items, positions []int32, geometry bool) {
	items.Rows = slices.Grow(items.Rows[:0], len(positions))[:len(positions)]
	for i, position := range positions {
		items.Rows[i] = x.tree.Row(position)
	}
	if !geometry {
		return
	}
	items.Points = sdk.Points{Dim: x.info.Dim, Coords: slices.Grow(items.Points.Coords[:0], len(positions)*x.info.Dim)}
	items.Weights, items.Radii = items.Weights[:0], items.Radii[:0]
	for _, position := range positions {
		items.Points.Coords = x.tree.AppendPoint(items.Points.Coords, position)
		if x.info.Balls {
			items.Radii = append(items.Radii, x.tree.Radius(position))
		}
		if x.info.Weighted {
			items.Weights = append(items.Weights, x.tree.Weights().Of(position))
		}
	}
}
