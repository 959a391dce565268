package wire

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// groupsKey is a key of gRPC metadata. A plugin sets it in its answer to Describe to say
// that Open takes a column of groups, and then gives a [group.Router].
const groupsKey = "geohost-groups"

// memberSeparator stands between a router's handle and a group's number, in the handle of that group's oracle.
const memberSeparator = "/"

type groupsContextKey struct{}

// WithGroups returns a context for one call of a kind's Open, which then opens the kind for each group of the
// data, and gives a proxy for their [group.Router]. Use it only if [Client.TakesGroups] is true for the kind's plugin.
func WithGroups(ctx context.Context, groups *group.Groups) context.Context {
	return context.WithValue(ctx, groupsContextKey{}, groups)
}

// TakesGroups reports whether the plugin's kinds may be opened [WithGroups].
func (c *Client) TakesGroups() bool { return c.takesGroups }

// groupsToWire returns the group of each item that [WithGroups] put in ctx, or nil.
func groupsToWire(ctx context.Context) []int64 {
	groups, ok := ctx.Value(groupsContextKey{}).(*group.Groups)
	if !ok {
		return nil
	}
	column := make([]int64, len(groups.At))
	for i, g := range groups.At {
		column[i] = int64(g)
	}
	return column
}

// dataLayout is that of a whole data set. groups is nil unless the set is split.
func dataLayout(items *sdk.Items, groups *[]int64) layout {
	return append(itemsLayout(items), binding{"groups", groups})
}

// openWhole opens a kind, once for each group of the request's data if that came with a column of groups.
func openWhole(ctx context.Context, s *stream, kind sdk.OracleKind, req sdk.OpenRequest, column []int64) (sdk.Oracle, error) {
	if column == nil {
		return kind.Open(ctx, req)
	}
	if !kind.Data || len(column) != req.Data.Len() {
		return nil, s.faultf("%d groups for %d rows", len(column), req.Data.Len())
	}
	groupAt, count := make([]int32, len(column)), int64(0)
	for i, g := range column {
		if g < 0 || g > count {
			return nil, s.faultf("groups must be numbered from 0 in order of their first rows, but item %d is in group %d", i, g)
		}
		groupAt[i], count = int32(g), max(count, g+1)
	}
	groups := group.New(groupAt, int(count), slices.Clone(req.Data.Rows))
	router, err := group.Open(ctx, groups, func(ctx context.Context, g int) (sdk.Oracle, error) {
		part := req
		part.Data = groups.Dataset(req.Data, g)
		return kind.Open(ctx, part)
	})
	if err != nil {
		return nil, err
	}
	return router, nil
}

// Members gives proxies for the oracles of single groups. They are valid as long as their router is, and need no closing.
type Members struct {
	router *proxy

	mu sync.Mutex
	// ahead holds, by group, the descriptions that came with that of an earlier group, until they are used.
	ahead map[int]*pb.Info
}

// MembersOf returns the members of what was opened [WithGroups].
func MembersOf(router sdk.Oracle) *Members {
	return &Members{router: router.(*proxy), ahead: map[int]*pb.Info{}}
}

// One call describes at most maxFollowing further members. Their dimensions sum to at most maxFollowingAxes, which keeps the answer small.
const maxFollowing, maxFollowingAxes = 128, 1024

// Get returns the oracle of a group. The error is an [sdk.ErrRank] if the group was too small to open.
func (m *Members) Get(ctx context.Context, g int) (sdk.Oracle, error) {
	described, err := m.describe(ctx, g)
	if err != nil {
		return nil, err
	}
	member, err := m.router.peer.describedProxy(memberHandle(m.router.handle, g), described)
	if err != nil {
		return nil, err
	}
	member.info.Kind = m.router.info.Kind
	return member, nil
}

// describe holds the lock during its call, since the answer is likely to serve those who wait.
func (m *Members) describe(ctx context.Context, g int) (*pb.Info, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if described := m.ahead[g]; described != nil {
		delete(m.ahead, g)
		return described, nil
	}
	following := min(maxFollowing, maxFollowingAxes/m.router.info.Dim)
	described, err := m.router.peer.oracles.Describe(ctx, &pb.Handle{Oracle: memberHandle(m.router.handle, g), Following: int32(following)})
	if err != nil {
		return nil, m.router.peer.translate(ctx, err)
	}
	for i, next := range described.Following {
		m.ahead[g+1+i] = next
	}
	return described, nil
}

func memberHandle(router string, g int) string { return router + memberSeparator + strconv.Itoa(g) }

// describeFollowing describes the members that a handle asks for after its own, up to the first that is missing.
func (r *registry) describeFollowing(handle *pb.Handle, undo *cleanup) (following []*pb.Info) {
	router, number, _ := strings.Cut(handle.Oracle, memberSeparator)
	g, err := strconv.Atoi(number)
	if err != nil || r.named {
		return nil
	}
	for i := range min(int(handle.Following), maxFollowing) {
		e, err := r.acquire(memberHandle(router, g+1+i), undo)
		if err != nil {
			break
		}
		following = append(following, e.describe())
	}
	return following
}

// acquire returns the entry for a handle, which may be that of a router's member, and keeps it open until undo runs.
func (r *registry) acquire(handle string, undo *cleanup) (*entry, error) {
	whole, number, isMember := strings.Cut(handle, memberSeparator)
	if !isMember || r.named {
		return r.acquireWhole(handle, undo)
	}
	e, err := r.acquireWhole(whole, undo)
	if err != nil {
		return nil, err
	}
	router, isRouter := e.oracle.(*group.Router)
	g, err := strconv.Atoi(number)
	if err != nil || !isRouter {
		return nil, sdk.Errorf(sdk.ErrInvalid, "no oracle %q is open", handle)
	}
	member, err := router.Member(g)
	if err != nil {
		return nil, err
	}
	return newEntry(member, e.info.Kind), nil
}
