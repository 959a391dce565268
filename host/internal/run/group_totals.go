package run

import (
	"context"

	"github.com/geohost/geohost/host/internal/output"
	"github.com/geohost/geohost/sdk"
)

// groupTotals is what a job carries from the groups of one section to those of the next. A job without sections has just one.
type groupTotals struct {
	clusters output.ClusterNumbers
	// small counts the groups that proved too small for k, and firstSmall names the first.
	groups, small int
	firstSmall    string
	// strays counts the queries that are in no group.
	strays int64
	// header holds the columns of an algorithm's tables, once they are known.
	header sdk.Table
}

// add counts the groups of a section that has been answered.
func (t *groupTotals) add(s *grouped) {
	t.groups += s.Keys.Count()
	t.strays += s.strays
	t.header = s.header
	for g, isSmall := range s.small {
		if !isSmall {
			continue
		}
		if t.small == 0 {
			t.firstSmall = s.Name(g)
		}
		t.small++
	}
}

// note tells the user of the queries and the groups that had no full answer.
func (t *groupTotals) note(ctx context.Context) {
	if t.strays > 0 {
		sdk.Notef(ctx, "queries whose group is not in the source, and which so have no neighbours: %d", t.strays)
	}
	if t.small > 0 {
		sdk.Notef(ctx, "%d of %d groups had too few rows for k, and got absent values or shorter lists; the first is %s", t.small, t.groups, t.firstSmall)
	}
}
