package wire

import (
	"context"
	"errors"
	"testing"

	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

// Descriptions come many at a time. Each must reach its own group, around those that are too small and in any order.
func TestMembersKeepTheirOwnInfo(t *testing.T) {
	const count = 3*maxFollowing + 5
	isTooSmall := func(g int) bool { return g == 7 || g == 8 || g == count-1 }
	kind := connect(t, sdk.Plugin{Name: "far", Oracles: []sdk.OracleKind{{
		Name: "marked", Data: true,
		Open: func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			g := int(req.Data.Rows[0])
			if isTooSmall(g) {
				return nil, sdk.Errorf(sdk.ErrRank, "too small")
			}
			in := box(2)
			in.Size = int64(g + 1)
			return replying(in, nil), nil
		},
	}}}).Plugin().Oracles[0]
	groupAt := make([]int32, count)
	for g := range groupAt {
		groupAt[g] = int32(g)
	}
	groups := group.New(groupAt, count, nil)
	data := sdk.Dataset{Items: sdk.Items{Points: origins(count).Points}}
	members := MembersOf(must(kind.Open(WithGroups(t.Context(), groups), sdk.OpenRequest{Data: data}))(t))

	err := groups.CallEach(t.Context(), func(ctx context.Context, g int) error {
		member, err := members.Get(ctx, g)
		if isTooSmall(g) != errors.Is(err, sdk.ErrRank) || !isTooSmall(g) && (err != nil || member.Info().Size != int64(g+1)) {
			t.Errorf("group %d: got %v, %v", g, member, err)
		}
		return nil
	})
	wantEqual(t, "error", err, nil)
}
