package group

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// Router is an oracle that answers each query from the oracle of its group, which is called a member. Its queries are
// the set's own rows, or points with an [Address] each. It refuses no k for being too large. Instead a list is cut short,
// and a k-th distance is infinite. A query in no group, or in one without a member, sees an empty set.
type Router struct {
	groups *Groups
	// members holds nil for a group that was too small to open.
	members []sdk.Oracle
	info    sdk.Info
}

// routed is what a router passes on. It needs items only because every oracle that takes own rows declares them.
const routed = sdk.CanKth | sdk.CanCount | sdk.CanRadialCounts | sdk.CanNeighbors | sdk.CanWithin | sdk.CanOwnRows | sdk.CanItems

// Open opens a member for each group, on all cores. A group for which open gives an [sdk.ErrRank] is too small for the
// kind's k, and has no member. That is an error only if it is so of every group. Closing the router closes the members.
func Open(ctx context.Context, groups *Groups, open func(ctx context.Context, g int) (sdk.Oracle, error)) (*Router, error) {
	r := &Router{groups: groups, members: make([]sdk.Oracle, groups.Count())}
	var firstRefusal error
	err := groups.Each(ctx, func(ctx context.Context, g int) error {
		member, err := open(ctx, g)
		switch {
		case errors.Is(err, sdk.ErrRank):
			if g == 0 {
				firstRefusal = err
			}
			return nil
		case err != nil:
			return err
		case member == nil:
			return errors.New("the kind gave neither an oracle nor an error")
		}
		r.members[g] = member
		return nil
	})
	if err == nil && !slices.ContainsFunc(r.members, func(o sdk.Oracle) bool { return o != nil }) {
		err = fmt.Errorf("no group can be opened; in %s: %w", groups.Name(0), firstRefusal)
	}
	if err != nil {
		_ = r.Close() // The first error matters more.
		return nil, err
	}
	r.info = describe(r.members)
	return r, nil
}

// describe returns what holds of all the members. Its size is the largest there is, so that no k is refused.
func describe(members []sdk.Oracle) (all sdk.Info) {
	for _, member := range members {
		if member == nil {
			continue
		}
		in := member.Info()
		if all.Dim == 0 {
			all = in
			all.Min, all.Max, all.Capabilities = slices.Clone(in.Min), slices.Clone(in.Max), routed
		}
		for axis := range min(len(all.Min), len(all.Max), len(in.Min), len(in.Max)) {
			all.Min[axis], all.Max[axis] = min(all.Min[axis], in.Min[axis]), max(all.Max[axis], in.Max[axis])
		}
		all.Capabilities &= sdk.CapabilitiesOf(member)
		all.Weighted, all.Balls = all.Weighted || in.Weighted, all.Balls || in.Balls
		all.MinEps, all.MinRank, all.Factor = max(all.MinEps, in.MinEps), min(all.MinRank, in.MinRank), max(all.Factor, in.Factor)
	}
	if all.Capabilities.Has(sdk.CanNeighbors | sdk.CanWithin) {
		all.Capabilities |= sdk.CanSums // The SDK sums the lists of a member that lacks it.
	}
	all.Size, all.RowSpan, all.Weight = sdk.MaxRows, sdk.MaxRows, 0
	all.Capabilities |= sdk.CanItems // An empty set of capabilities would narrow nothing.
	return all
}

// Info implements [sdk.Oracle].
func (r *Router) Info() sdk.Info { return r.info }

// Member returns the oracle of a group. The error is an [sdk.ErrRank] if the group was too small to open.
func (r *Router) Member(g int) (sdk.Oracle, error) {
	switch {
	case g < 0 || g >= len(r.members):
		return nil, sdk.Errorf(sdk.ErrInvalid, "there is no group %d of %d", g, len(r.members))
	case r.members[g] == nil:
		return nil, sdk.Errorf(sdk.ErrRank, "%s is too small for k", r.groups.Name(g))
	}
	return r.members[g], nil
}

// Close closes the members.
func (r *Router) Close() error {
	var first error
	for _, member := range r.members {
		if closer, ok := member.(io.Closer); ok {
			if err := closer.Close(); first == nil {
				first = err
			}
		}
	}
	return first
}

// TakesOwnRows implements [sdk.OwnRowsOracle].
func (*Router) TakesOwnRows() {}

// Items refuses, as the items of all the groups together are not a set that any query sees.
func (*Router) Items(context.Context, func(sdk.Items) error) error {
	return sdk.Errorf(sdk.ErrUnsupported, "a set that is split into groups gives its items only group by group")
}

var errGeometry = sdk.Errorf(sdk.ErrUnsupported, "a set that is split into groups gives geometry only group by group")

// eachAsked calls ask for each group that has both a member and queries.
func (r *Router) eachAsked(ctx context.Context, b *Batch, ask func(ctx context.Context, g int) error) error {
	return r.groups.Each(ctx, func(ctx context.Context, g int) error {
		if r.members[g] == nil || len(b.Positions(g)) == 0 {
			return nil
		}
		return ask(ctx, g)
	})
}
