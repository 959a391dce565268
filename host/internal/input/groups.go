package input

import (
	"context"
	"slices"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Grouping is the groups of a source's rows, with their keys.
type Grouping struct {
	*group.Groups
	Keys *Keys
}

// splitOffKeys groups the rows, if the options have keys, and drops those columns.
func (s *Source) splitOffKeys(options read.Options) {
	if len(options.Keys) == 0 {
		return
	}
	columns := s.rows.Values[len(options.Values):]
	keys, groupAt := newKeys(columns, options.TypeOf)
	s.Grouping = &Grouping{Groups: group.New(groupAt, keys.Count(), s.rows.Rows), Keys: keys}
	s.Grouping.Name = keys.describe
	clear(columns)
	s.rows.Values = s.rows.Values[:len(options.Values)]
	if options.Section == nil {
		s.notes = append(s.notes, setting.Messagef("groups by %s: %d", decode.Abridge(keys.Names()), keys.Count()))
	}
	if keys.hasAbsent() {
		s.notes = append(s.notes, setting.Messagef("some rows have no value to be grouped by; having none counts as one more value"))
	}
}

// fileQueries returns the rows of d as the job's queries, each with its group if the job's oracle has groups.
func (j *Job) fileQueries(d plan.Data, options read.Options) Queries {
	if j.Grouping == nil {
		return fileQueries(d, options)
	}
	options.Keys = options.By
	queries := fileQueries(d, options)
	each := func(ctx context.Context, visit func(Window) error) error {
		return queries.Each(ctx, func(w Window) error {
			w.Groups = []int32{}
			if w.Len() > 0 {
				w.Groups = j.Grouping.Keys.Find(w.Values[len(w.Values)-len(options.Keys):])
			}
			return visit(w)
		})
	}
	return Queries{Total: queries.Total, Each: each}
}

// addressed returns the window's points as a [group.Router] takes them.
func (w Window) addressed(excludeSelf bool) sdk.Queries {
	addresses := slices.Repeat([]int64{sdk.NoRow}, w.Len())
	if excludeSelf {
		copy(addresses, RowNumbers(w.Batch))
	}
	for i, g := range w.Groups {
		addresses[i] = group.Address(g, addresses[i])
	}
	return sdk.Queries{Points: w.Points, Exclude: addresses}
}
