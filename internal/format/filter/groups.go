package filter

import (
	"context"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// WriteGroups is [Filter.Write] for rows whose statistics are each group's own. groups holds a small number
// for each row, from 0. A filter takes all its tables through one of the two methods.
func (f *Filter) WriteGroups(ctx context.Context, table sdk.Table, groups sdk.Ints, emit func(sdk.Table) error) error {
	if len(f.statistics) == 0 {
		return f.Write(ctx, table, emit)
	}
	if err := f.bind(table); err != nil {
		return err
	}
	f.grouped = true
	return f.waiting.Add(append(slices.Clip(table), sdk.Column{Cells: groups}))
}

// computeByGroup finds a statistic of each group. It holds the values in memory, as groups may be many and interleaved.
func (f *Filter) computeByGroup(ctx context.Context, s *statistic) error {
	var values [][]float64
	err := f.replay(ctx, f.waiting.Each, func(sdk.Table) error {
		return f.guard(ctx, func() {
			for row, g := range f.groups {
				for int(g) >= len(values) {
					values = append(values, nil)
				}
				if v := s.argument(row); v.kind != absent {
					values[g] = append(values[g], v.float())
				}
			}
		})
	})
	if err != nil {
		return err
	}
	s.ofGroup = make([]value, len(values))
	for g, held := range values {
		of := sample{held: held, count: int64(len(held))}
		if len(held) > 0 {
			of.least, of.most = slices.Min(held), slices.Max(held)
		}
		if err := s.compute(ctx, &of); err != nil {
			return f.blame(s, err)
		}
		s.ofGroup[g] = s.result
	}
	return nil
}
