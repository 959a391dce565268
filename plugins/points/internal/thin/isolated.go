package thin

import (
	"context"

	"github.com/geohost/geohost/sdk"
)

// isolationSample is how many items are tried, which tells the share of isolated ones to within about a tenth.
const isolationSample = 128

// keepIsolated keeps at once the items that have no other within the radius, if a sample shows that a third are such.
// An oracle finds the nearest of all its own rows several times as fast as rounds would decide them.
func (t *thinning) keepIsolated(ctx context.Context, rows []int64) error {
	// An isolated item is on no other's list only if distances are symmetric to the bit.
	// That is known of exact geometry outside periodic boxes.
	isSymmetric := sdk.HasExactGeometry(t.source) && t.metric != nil && t.metric.Periods == nil
	if !isSymmetric || !sdk.CapabilitiesOf(t.source).Has(sdk.CanOwnRows|sdk.CanNeighbors) || len(rows) < 2*isolationSample {
		return nil
	}
	items, excluded := make([]int32, isolationSample), make([]int64, isolationSample)
	for i := range items {
		items[i] = int32(i * (len(rows) / isolationSample))
		excluded[i] = rows[items[i]]
	}
	_, count, err := t.isolated(ctx, sdk.Queries{Points: t.pointsOf(items), Exclude: excluded})
	if err != nil || 3*count < isolationSample {
		return err
	}
	states, _, err := t.isolated(ctx, sdk.Queries{Own: &sdk.OwnRows{To: len(rows), ExcludeSelf: true}})
	copy(t.states, states)
	return err
}

// isolated returns a state for each query, which is kept if no item is within the radius, and how many those are.
func (t *thinning) isolated(ctx context.Context, queries sdk.Queries) (states []state, count int, err error) {
	states, count = make([]state, queries.Len()), queries.Len()
	for i := range states {
		states[i] = kept
	}
	req := sdk.NeighborsRequest{Queries: queries, K: sdk.Values{1}, Radius: sdk.Values{t.radius}}
	err = sdk.Neighbors(ctx, t.source, req, func(l sdk.Listing) error {
		for _, query := range l.Query {
			states[query] = undecided
		}
		count -= len(l.Query)
		return nil
	})
	return states, count, err
}
