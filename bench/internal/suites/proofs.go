package suites

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

const (
	// One query in scanEvery is also held against the linear scan.
	scanEvery = 1000
	// A search keeps the tightest of each searchWidth queries, and draws as many around it, searchRounds times.
	searchWidth, searchRounds = 16, 5
)

// sketchProofsSuite tries sketches' guarantees where their proofs are weakest, and fails if any is broken.
func sketchProofsSuite(s *harness.Session) error {
	n := max(*harness.Rows/50, 200)
	k := n * 3 / 200
	harness.Heading(fmt.Sprintf("Sketches' proofs, %d rows, k = %d: how near the tightest answers come", n, k),
		"set", "eps", "cells", "queries", "also scanned", "(truth - lower) / truth", "(upper - truth) / truth",
		"widest bounds / eps", "worst witness / eps", "build, s", "checks, s")
	var failures []error
	total := 0
	for _, set := range proofSets(n, k) {
		if !harness.Chosen(set.name) {
			continue
		}
		tried, err := tryProofs(s, set, *harness.Rows*2/5)
		total += tried
		if s.Ctx.Err() != nil {
			return s.Ctx.Err()
		}
		if err != nil {
			harness.Row(set.name, "FAILED")
			failures = append(failures, fmt.Errorf("%s: %w", set.name, err))
		}
	}
	fmt.Printf("\n%d queries in all, and %d sets failed.\n", total, len(failures))
	return errors.Join(failures...)
}

// proofTrial is the test of one sketch.
type proofTrial struct {
	ctx   context.Context
	built builtSketch
	// reopened is the sketch as it is loaded from its saved bytes, and linear is the scan.
	reopened, linear sdk.Oracle
	referee          *referee
	prober           *prober
	tried, scanned   int
}

// tryProofs builds a sketch, tries about so many queries on it, prints a row, and returns how many it tried.
func tryProofs(s *harness.Session, set proofSet, queries int) (tried int, err error) {
	t := &proofTrial{ctx: s.Ctx, referee: newReferee(set)}
	if t.built, err = buildSketch(s, set.data, set.spec); err != nil {
		return 0, err
	}
	began := time.Now()
	if t.reopened, err = reopen(s.Ctx, t.built); err != nil {
		return 0, err
	}
	if t.linear, err = scan.NewOracle(set.data); err != nil {
		return 0, err
	}
	cells, err := allCells(s.Ctx, t.built.sketch)
	if err != nil {
		return 0, err
	}
	t.prober = newProber(set.data, t.built.index.Info(), cells)
	if err := t.run(queries); err != nil {
		return t.tried, err
	}
	r, witness := t.referee, ""
	if r.witness {
		witness = fmt.Sprintf("%.4f", r.worstWitness)
	}
	harness.Row(set.name, fmt.Sprint(r.eps), cells.Min.Len(), t.tried, t.scanned, fmt.Sprintf("%.2g", r.overLower), fmt.Sprintf("%.2g", r.underUpper),
		fmt.Sprintf("%.4f", r.widest), witness, t.built.seconds, time.Since(began).Seconds())
	return t.tried, nil
}

// run shares the queries among their families. A fifth go to searches from the tightest of each family.
func (t *proofTrial) run(queries int) error {
	p := t.prober
	cellOf := make([]int, queries/4)
	onCell := func(i int, query []float64) {
		cellOf[i] = p.IntN(p.cells.Min.Len())
		p.onCell(query, cellOf[i])
	}
	for i, family := range []struct {
		name  string
		count int
		place func(int, []float64)
	}{
		{"on cells", len(cellOf), onCell},
		{"beside cells", queries * 3 / 10, p.besideCell},
		{"near rows and in gaps", queries / 5, p.nearRows},
		{"far away", queries / 20, p.farAway},
	} {
		drawn := p.draw(family.count, family.place)
		margins, truths, err := t.try(drawn)
		if err == nil && i == 0 {
			err = t.referee.checkCells(drawn, truths, p.cells, cellOf)
		}
		if err == nil {
			err = t.search(drawn, margins)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", family.name, err)
		}
	}
	return nil
}

// search walks from the tightest queries towards tighter ones, to find a fault that is too small to hit by chance.
// It tries a quarter as many queries as it is given.
func (t *proofTrial) search(queries sdk.Points, margins []float64) (err error) {
	p := t.prober
	group := 4 * searchWidth * searchRounds
	for range searchRounds {
		var starts [][]float64
		for first := 0; first < len(margins); first += group {
			part := margins[first:min(first+group, len(margins))]
			starts = append(starts, queries.At(first+slices.Index(part, slices.Min(part))))
		}
		queries = p.draw(len(starts)*searchWidth, func(i int, query []float64) {
			start := starts[i/searchWidth]
			copy(query, start)
			if i%searchWidth > 0 {
				p.step(query, start, max(p.radius, scan.Between(p.norm, start, p.centre))*p.scale(-6, -1))
			}
		})
		if margins, _, err = t.try(queries); err != nil {
			return err
		}
		group = searchWidth
	}
	return nil
}

// try holds the sketch's answers against the index and the reopened sketch, and a sample of them against the scan.
func (t *proofTrial) try(queries sdk.Points) (margins, truths []float64, err error) {
	t.tried += queries.Len()
	if margins, truths, err = t.compare(queries, t.built.index); err != nil {
		return nil, nil, err
	}
	sample := t.prober.draw(queries.Len()/scanEvery+1, func(_ int, query []float64) {
		copy(query, queries.At(t.prober.IntN(queries.Len())))
	})
	t.scanned += sample.Len()
	if _, _, err := t.compare(sample, t.linear); err != nil {
		return nil, nil, fmt.Errorf("against the linear scan: %w", err)
	}
	return margins, truths, nil
}

func (t *proofTrial) compare(at sdk.Points, exact sdk.Oracle) (margins, truths []float64, err error) {
	queries := sdk.Queries{Points: at}
	res, err := t.built.ask(t.ctx, t.built.sketch, queries)
	if err != nil {
		return nil, nil, err
	}
	again, err := t.built.ask(t.ctx, t.reopened, queries)
	if err != nil {
		return nil, nil, err
	}
	if truths, err = t.built.truth(t.ctx, exact, queries); err != nil {
		return nil, nil, err
	}
	margins, err = t.referee.check(at, res, truths)
	if err == nil && !reflect.DeepEqual(res, again) {
		err = errors.New("the sketch answers differently once it is saved and loaded")
	}
	return margins, truths, err
}

// reopen loads a sketch from its saved bytes.
func reopen(ctx context.Context, b builtSketch) (sdk.Oracle, error) {
	kinds := points.Plugin().Oracles
	if b.dtm {
		kinds = density.Plugin().Oracles
	}
	at := slices.IndexFunc(kinds, func(kind sdk.OracleKind) bool { return kind.Name == "sketch" })
	return kinds[at].Load(ctx, sdk.LoadRequest{Bytes: b.saved})
}

// allCells returns a sketch's cells as one batch.
func allCells(ctx context.Context, sketch sdk.Oracle) (all sdk.CellBatch, err error) {
	all.Min.Dim, all.Max.Dim = sketch.Info().Dim, sketch.Info().Dim
	err = sdk.StreamCells(ctx, sketch, func(batch sdk.CellBatch) error {
		all.Min.Coords = append(all.Min.Coords, batch.Min.Coords...)
		all.Max.Coords = append(all.Max.Coords, batch.Max.Coords...)
		all.Lower = append(all.Lower, batch.Lower...)
		all.Upper = append(all.Upper, batch.Upper...)
		return nil
	})
	return all, err
}
