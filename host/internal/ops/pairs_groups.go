package ops

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

// StartGroups returns a sum with totals for each of so many groups. The request's oracle is their [group.Router].
func (op Pairs) StartGroups(req sdk.RunRequest, groups int) *PairSum {
	sum := op.Start(req)
	sum.totals = slices.Repeat(sum.totals, groups)
	return sum
}

// manyPairs is the mean number of queries from which each group is asked for its own sum. That takes
// a call for the group alone, which costs about as much as counting for so many queries one by one.
const manyPairs = 512

// AddGroups is [PairSum.Add] for groups. member returns a group's own oracle.
func (s *PairSum) AddGroups(ctx context.Context, groups *group.Groups, member func(context.Context, int) (sdk.Oracle, error),
	queries sdk.Queries, weights []float64,
) error {
	s.queriesWeighted = s.queriesWeighted || weights != nil
	b, err := groups.Divide(queries)
	if err != nil {
		return err
	}
	totalsOf := func(g int) []pairTotal { return s.totals[g*len(s.radii):][:len(s.radii)] }
	if queries.Len() >= manyPairs*groups.Count() {
		return groups.CallEach(ctx, func(ctx context.Context, g int) error {
			oracle, err := member(ctx, g)
			if err != nil || len(b.Positions(g)) == 0 {
				return err
			}
			part := PairSum{oracle: oracle, radii: s.radii, totals: totalsOf(g)}
			return part.Add(ctx, b.Queries(g), group.Gather(weights, b.Positions(g), 1), func(int64) {})
		})
	}
	return s.addEachQuery(ctx, queries, weights, func(int64) {}, func(query int) []pairTotal {
		if b.At[query] == group.None {
			return nil
		}
		return totalsOf(int(b.At[query]))
	})
}
