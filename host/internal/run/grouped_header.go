package run

import (
	"context"
	"errors"
	"maps"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// This file finds the columns of an algorithm that no group has answered yet. Absent values must be written under
// them at once, and a later frame or file that does answer must find the same columns in the output.

// findHeader sets the header to the columns that the algorithm declares. Failing that, it tries the largest
// group with the least k, and keeps nothing of the result but its columns. The header stays nil if that gives no table.
func (s *grouped) findHeader(ctx context.Context, req sdk.RunRequest, run runFunc) (err error) {
	op, ok := s.job.Op.(ops.Algorithm)
	if !ok {
		return nil
	}
	if s.header = op.Header(); s.header != nil {
		return nil
	}
	g := s.Largest()
	req.Params = withLeastRank(s.job.Takes.Params, req.Params)
	if req.Inputs, err = membersOf(ctx, s.job.Oracles, g); err == nil {
		err = run(sdk.WithReporter(ctx, silence{}), g, req, func(table sdk.Table) error {
			if s.header == nil && tables.Check(table) == nil {
				s.header = tables.Take(table, []int{})
			}
			return nil
		})
	}
	if errors.Is(err, sdk.ErrRank) || errors.Is(err, sdk.ErrInvalid) {
		return nil // The user did not ask for that k, so its refusal is no fault.
	}
	return err
}

// withLeastRank returns the parameters with k at 1, if it is one number. That goes for one that was left to the algorithm too.
func withLeastRank(declared []sdk.Param, given sdk.Params) sdk.Params {
	p := sdk.Params{}
	maps.Copy(p, given)
	for _, param := range declared {
		switch {
		case param.Name != "k":
		case param.Type == sdk.IntParam:
			p["k"] = int64(1)
		case param.Type == sdk.FloatParam:
			p["k"] = 1.0
		}
	}
	return p
}

// withoutExclusions returns the same queries, but with no row left out, so that even a set of one row can answer them.
func withoutExclusions(q sdk.Queries) sdk.Queries {
	if q.Own != nil {
		return sdk.Queries{Own: &sdk.OwnRows{From: q.Own.From, To: q.Own.To}}
	}
	return sdk.Queries{Points: q.Points}
}

// silence is an [sdk.Reporter] that drops everything.
type silence struct{}

func (silence) Note(string) {}

func (silence) Progress(string, int64, int64) {}
