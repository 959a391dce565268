// Package thin keeps each row of a set, in some order, unless a kept one is within a radius.
//
// Only kept rows need their neighbours listed, and as they are a radius apart, few of their lists hold any one row.
// But an oracle is fast only on batches, and which rows are kept is not known in advance. So each round takes the
// next undecided rows, predicts from their coordinates which will be kept, and has the oracle list for those.
// The lists alone then decide. A wrong prediction costs only time: it may end the round, and makes the next smaller.
package thin

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	// firstRound is small, as one kept row may remove all others. Rounds then double while predictions hold.
	firstRound = 256
	// largestRound repays a call to another process, and its coordinates stay in the cache.
	largestRound = 1 << 15
	// largestBlindRound applies where nothing can be predicted, so that every row of a round may list the whole set.
	largestBlindRound = 64
	// heldPerRow bounds a round's lists at 64 bytes for each row of the set. Only in many dimensions
	// can a row be within the radius of more kept rows than this.
	heldPerRow = 16
)

// Check refuses a radius or an oracle that [Rows] cannot use.
func Check(radius float64, source sdk.Offer) error {
	if !(radius >= 0) || math.IsInf(radius, 1) {
		return sdk.Errorf(sdk.ErrInvalid, "r = %v must be finite and not negative", radius)
	}
	if source.Capabilities&(sdk.CanWithin|sdk.CanNeighbors) == 0 {
		return sdk.Errorf(sdk.ErrUnsupported, "points.thin needs an oracle that offers within or neighbors, but %s offers %v", source.Kind, source.Capabilities)
	}
	return nil
}

// Rows returns the kept rows, in ascending order.
func Rows(ctx context.Context, source sdk.Oracle, radius float64, priority sdk.Attribute) ([]int64, error) {
	in := source.Info()
	if err := Check(radius, sdk.Offer{Kind: in.Kind, Capabilities: sdk.CapabilitiesOf(source)}); err != nil {
		return nil, err
	}
	if in.Balls {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "points.thin takes points, but %s holds balls", in.Kind)
	}
	if priority.Texts != nil {
		return nil, sdk.Errorf(sdk.ErrInvalid, "the priority %s must hold numbers, not text", priority.Name)
	}
	// A plugin's own metric is unknown here, which leaves m nil.
	m, _ := metric.Of(in.Metric, in.Dim)
	data, err := readItems(ctx, source, m)
	if err != nil {
		return nil, err
	}
	t := thinning{
		source: source, radius: radius, metric: m, points: data.Points,
		itemOfRow: numbered(data.Rows), states: make([]state, len(data.Rows)),
	}
	if err := t.keepIsolated(sdk.WithReporter(ctx, nil), data.Rows); err != nil {
		return nil, err
	}
	if err := t.decideAll(ctx, byPriority(data.Rows, priority)); err != nil {
		return nil, err
	}
	rows := data.Rows[:0]
	for item, row := range data.Rows {
		if t.states[item] == kept {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// readItems is [sdk.ReadItems], which refuses an unknown metric, for any metric.
func readItems(ctx context.Context, source sdk.Oracle, m *metric.Metric) (sdk.Items, error) {
	if m != nil {
		data, err := sdk.ReadItems(ctx, source)
		return data.Items, err
	}
	in := source.Info()
	all := sdk.Items{Points: sdk.Points{Dim: in.Dim}}
	err := sdk.StreamItems(ctx, source, func(items sdk.Items) error {
		all.Rows = append(all.Rows, items.Rows...)
		all.Points.Coords = append(all.Points.Coords, items.Points.Coords...)
		return nil
	})
	if err == nil && (len(all.Rows) != all.Points.Len() || !slices.IsSorted(all.Rows)) {
		err = fmt.Errorf("%s is at fault: its items must each have a point and a row, and come in order of row", in.Kind)
	}
	return all, err
}

// numbered returns a column that holds each row's position among the rows.
func numbered(rows []int64) sdk.Attribute {
	positions := make([]float64, len(rows))
	for i := range positions {
		positions[i] = float64(i)
	}
	return sdk.Attribute{Numbers: positions}.WithRows(rows)
}

type state uint8

const (
	undecided state = iota
	kept
	removed
)

// thinning is a result in the making. It numbers the items from 0 in order of row, whatever rows were skipped.
type thinning struct {
	source sdk.Oracle
	radius float64
	// metric is nil if it is unknown.
	metric    *metric.Metric
	points    sdk.Points
	itemOfRow sdk.Attribute
	states    []state
}

// decideAll decides the items in the given order.
func (t *thinning) decideAll(ctx context.Context, order []int32) error {
	quiet := sdk.WithReporter(ctx, nil)
	largest := largestRound
	if t.metric == nil {
		largest = largestBlindRound
	}
	// waiting holds the undecided items before order[next].
	var waiting []int32
	for next, size := 0, min(firstRound, largest); ; {
		for ; next < len(order) && len(waiting) < size; next++ {
			if t.states[order[next]] == undecided {
				waiting = append(waiting, order[next])
			}
		}
		if len(waiting) == 0 {
			return nil
		}
		foreseen, err := t.round(quiet, waiting[:min(size, len(waiting))])
		if err != nil {
			return err
		}
		// Removed items are dropped as the next round reaches them, so that a small round takes little time.
		size = min(2*foreseen, largest)
		waiting = t.withUndecidedFirst(waiting, size)
		sdk.Progress(ctx, "thinning", int64(next-len(waiting)), int64(len(order)))
	}
}

// withUndecidedFirst drops decided items from the front until count undecided ones lead, or no others are left.
func (t *thinning) withUndecidedFirst(items []int32, count int) []int32 {
	found, end := 0, 0
	for ; end < len(items) && found < count; end++ {
		if t.states[items[end]] == undecided {
			items[found] = items[end]
			found++
		}
	}
	copy(items[end-found:], items[:found])
	return items[end-found:]
}

// round decides some undecided items, at least the first, and removes all that the kept ones cover.
// It returns how many came before the first wrong prediction.
func (t *thinning) round(ctx context.Context, items []int32) (foreseen int, err error) {
	asked, err := predictKept(ctx, t.metric, t.pointsOf(items), t.radius)
	if err != nil {
		return 0, err
	}
	for i, at := range asked {
		asked[i] = items[at]
	}
	lists, err := t.list(ctx, asked)
	if err != nil {
		return 0, err
	}
	foreseen = len(items)
	for i, item := range items {
		var list []int32
		if len(asked) > 0 && asked[0] == item {
			list, asked, lists = lists[0], asked[1:], lists[1:]
		}
		switch isKept := t.states[item] == undecided; {
		case isKept && list == nil:
			return min(foreseen, i), nil
		case isKept:
			t.states[item] = kept
			t.remove(list)
		case list != nil:
			foreseen = min(foreseen, i)
		}
	}
	return foreseen, nil
}

func (t *thinning) remove(items []int32) {
	for _, item := range items {
		if t.states[item] == undecided {
			t.states[item] = removed
		}
	}
}

func (t *thinning) pointsOf(items []int32) sdk.Points {
	coords := make([]float64, 0, len(items)*t.points.Dim)
	for _, item := range items {
		coords = append(coords, t.points.At(int(item))...)
	}
	return sdk.Points{Dim: t.points.Dim, Coords: coords}
}

// list returns, for each of some items, the other undecided ones within the radius.
// A list is nil if there was no room for it, which never happens to the first.
func (t *thinning) list(ctx context.Context, items []int32) ([][]int32, error) {
	lists := make([][]int32, len(items))
	var held atomic.Int64
	req := sdk.NeighborsRequest{Queries: sdk.Queries{Points: t.pointsOf(items)}, Radius: sdk.Values{t.radius}}
	err := sdk.Neighborhoods(ctx, t.source, req, func(h sdk.Neighborhood) error {
		list := []int32{}
		for i, row := range h.Items.Rows {
			item := t.itemOfRow.Number(row)
			if math.IsNaN(item) {
				return fmt.Errorf("%s is at fault: it lists row %d, which is not among its items", t.source.Info().Kind, row)
			}
			if int32(item) != items[h.Query] && t.states[int32(item)] == undecided {
				list = append(slices.Grow(list, len(h.Items.Rows)-i), int32(item))
			}
		}
		if cap(list) == 0 || h.Query == 0 || held.Add(int64(cap(list))) <= heldPerRow*int64(len(t.states)) {
			lists[h.Query] = list
		}
		return nil
	})
	return lists, err
}
