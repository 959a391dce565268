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

// withKeys returns options that deliver the columns of the groups too, after all other kept ones.
func withKeys(options read.Options) read.Options {
	options.Keep = slices.Concat(options.Keep, options.By)
	return options
}

// splitOffKeys groups the rows, if they were read [withKeys], and drops the keys' text.
func (s *Source) splitOffKeys(options read.Options) {
	if len(options.By) == 0 {
		return
	}
	kept := len(s.Layout.Keep) - len(options.By)
	names, types := s.Layout.Keep[kept:], make([]decode.Type, len(options.By))
	for c, name := range names {
		types[c] = options.TypeOf(name)
	}
	keys, groupAt := newKeys(names, types, s.rows.Kept[kept:])
	s.Grouping = &Grouping{Groups: group.New(groupAt, keys.Count(), s.rows.Rows), Keys: keys}
	s.Grouping.Name = keys.describe
	clear(s.rows.Kept[kept:])
	s.Layout.Keep, s.rows.Kept = s.Layout.Keep[:kept], s.rows.Kept[:kept]
	if options.Section == nil {
		s.notes = append(s.notes, setting.Messagef("groups by %s: %d", decode.Abridge(names), keys.Count()))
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
	queries := fileQueries(d, withKeys(options))
	each := func(ctx context.Context, visit func(Window) error) error {
		return queries.Each(ctx, func(w Window) error {
			kept := len(w.Kept) - len(options.By)
			w.Groups = j.Grouping.Keys.Find(w.Kept[kept:])
			w.Kept, w.KeptNames = w.Kept[:kept], w.KeptNames[:kept]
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
