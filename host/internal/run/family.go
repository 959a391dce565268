package run

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/units"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// family is an open oracle whose data has groups: an oracle for each group, called a member, and the router over them.
// As an [sdk.Oracle] it describes the whole, but refuses every question, so that no answer can ignore the groups.
type family struct {
	*forward.Oracle
	io.Closer
	*input.Grouping
	// router answers queries of any groups together.
	router sdk.Oracle
	// find returns a group's member. found keeps what it returned, since it may take a call.
	find  func(ctx context.Context, g int) (sdk.Oracle, error)
	found []sdk.Oracle
}

// member returns a group's oracle, or an [sdk.ErrRank] if it was too small to open. Calls for different groups may run at once.
func (f *family) member(ctx context.Context, g int) (_ sdk.Oracle, err error) {
	if f.found[g] == nil {
		f.found[g], err = f.find(ctx, g)
	}
	return f.found[g], err
}

// membersOf returns a group's member of each of some families.
func membersOf(ctx context.Context, families []sdk.Oracle, g int) ([]sdk.Oracle, error) {
	members := make([]sdk.Oracle, len(families))
	for i, f := range families {
		var err error
		if members[i], err = f.(*family).member(ctx, g); err != nil {
			return nil, err
		}
	}
	return members, nil
}

// openFamily opens an oracle for each group. src is nil unless it is built from data, and the request's inputs are families.
func openFamily(ctx context.Context, o *plan.Oracle, req sdk.OpenRequest, src *input.Source) (sdk.Oracle, error) {
	f := new(family)
	if src != nil {
		f.Grouping, req.Data = src.Grouping, src.Dataset()
	} else {
		f.Grouping = req.Inputs[0].(*family).Grouping
	}
	if err := f.open(ctx, o, req); err != nil {
		return nil, err
	}
	if err := f.describe(ctx, o.Units); err != nil {
		_ = f.Close() // The first error matters more.
		return nil, err
	}
	return f, nil
}

// open sets the router and the way to its members. It takes one call if the plugin can route, and otherwise one for each group.
func (f *family) open(ctx context.Context, o *plan.Oracle, req sdk.OpenRequest) error {
	f.found = make([]sdk.Oracle, f.Keys.Count())
	if o.Plugin.TakesGroups() && len(req.Inputs) == 0 && !slices.ContainsFunc(o.Declared.Params, isColumnParam) {
		router, err := o.Declared.Open(wire.WithGroups(ctx, f.Groups), req)
		if err != nil {
			return err
		}
		f.router, f.Closer = router, router.(io.Closer)
		f.find = wire.MembersOf(router).Get
		return nil
	}
	router, err := group.Open(ctx, f.Groups, func(ctx context.Context, g int) (_ sdk.Oracle, err error) {
		part := req
		part.Params = paramsOfGroup(o.Declared.Params, req.Params, f.Groups, g, nil)
		if part.Inputs, err = membersOf(ctx, req.Inputs, g); err != nil {
			return nil, err
		}
		if o.Data != nil {
			part.Data = f.Dataset(req.Data, g)
		}
		return o.Declared.Open(ctx, part)
	})
	if err != nil {
		return err
	}
	f.router, f.Closer = router, router
	f.find = func(_ context.Context, g int) (sdk.Oracle, error) { return router.Member(g) }
	return nil
}

// describe converts the family's distances to a unit, and gives it its Info and the capabilities of a member.
func (f *family) describe(ctx context.Context, unit string) (err error) {
	if f.router, err = units.Convert(f.router, unit); err != nil {
		return err
	}
	find := f.find
	f.find = func(ctx context.Context, g int) (sdk.Oracle, error) {
		member, err := find(ctx, g)
		if err != nil {
			return nil, err
		}
		return units.Convert(member, unit)
	}
	// A router has at least one member.
	member, err := f.member(ctx, 0)
	for g := 1; errors.Is(err, sdk.ErrRank) && g < f.Keys.Count(); g++ {
		member, err = f.member(ctx, g)
	}
	if err != nil {
		return err
	}
	in := f.router.Info()
	in.Size, in.RowSpan = int64(len(f.At)), 0
	refuse := func(context.Context, int, func(context.Context) error) error {
		return sdk.Errorf(sdk.ErrUnsupported, "%s has groups, so it can be asked only group by group", in.Kind)
	}
	f.Oracle = forward.New(member, in, forward.Hooks{Call: refuse})
	return nil
}
