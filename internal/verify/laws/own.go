package laws

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/geohost/geohost/sdk"
)

// OwnRows is [Judge.Trial] with up to so many of the set's own items as the queries. Their answers
// must be those that the scan gives to their coordinates. The oracle must offer [sdk.CanOwnRows].
func (j Judge) OwnRows(ctx context.Context, r *rand.Rand, most int) error {
	t := trial{Judge: j, Rand: r, info: j.Oracle.Info()}
	if err := sdk.Require(j.Oracle, sdk.CanOwnRows|sdk.CanItems); err != nil {
		return err
	}
	if t.info.Size != int64(j.Set.Len()) {
		return fmt.Errorf("it offers %v, but has a size of %d for %d rows", sdk.CanOwnRows, t.info.Size, j.Set.Len())
	}
	count := int(t.upTo(min(most, j.Set.Len())))
	from := r.IntN(j.Set.Len() - count + 1)
	t.queries.Own = &sdk.OwnRows{From: from, To: from + count, ExcludeSelf: t.drawsExclusion()}
	if err := t.run(ctx); err != nil {
		return fmt.Errorf("its own rows %d to %d as the queries: %w", from, from+count-1, err)
	}
	return nil
}

// query returns the point of query i, and the row that it leaves out or [sdk.NoRow].
func (j Judge) query(queries sdk.Queries, i int) (point []float64, excluded int64) {
	own := queries.Own
	if own == nil {
		return queries.Points.At(i), queries.Excluded(i)
	}
	point = j.Set.Points.At(own.From + i)
	if !own.ExcludeSelf {
		return point, sdk.NoRow
	}
	return point, j.Set.Entry(point, own.From+i).Row
}
