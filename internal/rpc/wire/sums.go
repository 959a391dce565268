package wire

import (
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/sums"
	"github.com/geohost/geohost/sdk"
)

// This file holds both ends of a call for sums over neighbourhoods.

// sumsQuestion converts a request. The names of its columns are not sent.
func sumsQuestion(req sdk.SumsRequest) question {
	q := question{capability: sdk.CanSums, queries: req.Queries, radius: req.Radius, moments: req.Moments, spread: req.Spread, power: req.InversePower}
	if req.K != nil {
		q.k = []sdk.Values{req.K}
	}
	for _, column := range req.Columns {
		q.values, q.valueRows = append(q.values, column.Numbers), append(q.valueRows, column.Rows())
	}
	return q
}

// sumsRequest is the reverse of [sumsQuestion], but leaves the columns empty. That is enough to tell the answer's shape.
func (q question) sumsRequest() sdk.SumsRequest {
	return sdk.SumsRequest{
		Queries: q.queries, K: q.singleK(), Radius: q.radius,
		Moments: q.moments, Columns: make([]sdk.Attribute, len(q.values)), Spread: q.spread, InversePower: q.power,
	}
}

func sumsLayout(req sdk.SumsRequest, dim int, res *sdk.SumsResult) layout {
	l := layout{{"count", &res.Count}}
	for _, column := range sums.Columns(req, dim, res) {
		l = append(l, binding{column.Name, column.Cells})
	}
	return l
}

// respondSums asks o for sums, and sends them as one batch.
func respondSums(ctx context.Context, o sdk.Oracle, q question, send func(batch) error) error {
	if len(q.k) > 1 || len(q.valueRows) != len(q.values) {
		return sdk.Errorf(sdk.ErrInvalid, "malformed request: sums take at most one k, and rows for each column of values")
	}
	req, dim := q.sumsRequest(), o.Info().Dim
	for i, rows := range q.valueRows {
		if len(rows) > 0 && (len(rows) != len(q.values[i]) || rows[0] < 0 || !slices.IsSorted(rows)) {
			return sdk.Errorf(sdk.ErrInvalid, "malformed request: column %d needs an ascending row for each value", i)
		}
		req.Columns[i] = sdk.Attribute{Numbers: q.values[i]}.WithRows(rows)
	}
	res, err := sdk.Sums(ctx, o, req)
	if err != nil {
		return err
	}
	// Columns that are missing here are missing in the batch, and the caller names the plugin at fault.
	res.Columns = append(res.Columns, make([]sdk.ColumnSums, max(len(req.Columns)-len(res.Columns), 0))...)
	return send(sumsLayout(req, dim, &res).batch())
}

func (p *proxy) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	q := sumsQuestion(req)
	size := p.window(q)
	if p.inCatalog {
		if size = min(size, q.publicSumsWindow(p.info.Dim)); size == 0 {
			return sdk.Sums(ctx, listingProxy{p}, req)
		}
	}
	if n := req.Queries.Len(); 0 < n && n <= size {
		return p.askSums(ctx, q)
	}
	whole := req.NewResult(p.info.Dim)
	for first, window := range q.windows(max(size, 1)) {
		part, err := p.askSums(ctx, window)
		if err != nil {
			return sdk.SumsResult{}, err
		}
		sums.Place(req, p.info.Dim, whole, part, func(i int) int { return first + i })
	}
	return whole, nil
}

// askSums asks for sums that one call can carry, and checks them.
func (p *proxy) askSums(ctx context.Context, q question) (sdk.SumsResult, error) {
	req, dim := q.sumsRequest(), p.info.Dim
	res := sdk.SumsResult{Columns: make([]sdk.ColumnSums, len(req.Columns))}
	if req.Moments {
		res.Mean.Dim = dim
	}
	if err := p.ask(ctx, q, func(s *stream) error { return s.receiveOnly(sumsLayout(req, dim, &res)) }); err != nil {
		return sdk.SumsResult{}, err
	}
	if err := checkSums(p.info, req, res); err != nil {
		return sdk.SumsResult{}, p.fault(q, err)
	}
	return res, nil
}

// checkSums checks the shape of an answer, and those of its numbers that cannot overflow.
func checkSums(in sdk.Info, req sdk.SumsRequest, res sdk.SumsResult) error {
	if err := sums.CheckShape(req, in.Dim, res); err != nil {
		return err
	}
	for i, count := range res.Count {
		if count < 0 || in.Size > 0 && count > in.Size || req.K != nil && float64(count) > req.K.At(i) {
			return fmt.Errorf("count %d is %d", i, count)
		}
	}
	unsigned := [][]float64{res.Weight}
	for _, column := range res.Columns {
		if err := checkOrdered(column.Min, column.Max); err != nil {
			return fmt.Errorf("among the extremes of a column, %w", err)
		}
		unsigned = append(unsigned, column.Weight, column.Nearest)
	}
	for _, cells := range unsigned {
		if i := slices.IndexFunc(cells, func(x float64) bool { return !(x >= 0) }); i >= 0 {
			return fmt.Errorf("query %d has %v as a weight or a distance", i, cells[i])
		}
	}
	return nil
}

// publicSumsWindow returns how many queries of a question for sums a [Catalog] takes in one call. It is 0 where the
// columns would fill half of a request, as each call carries them whole, or where one query has too many answers.
func (q question) publicSumsWindow(dim int) int {
	const half = maxPublicRequestBytes / 2
	// A query has its coordinates, a k, a radius and a row to leave out, which make four columns.
	const queryColumns = 4
	size := queryColumns * columnBytes
	for i, values := range q.values {
		size += cellBytes*(len(values)+len(q.valueRows[i])) + 2*columnBytes
	}
	if size > half {
		return 0
	}
	return min(half/(cellBytes*(dim+queryColumns-1)), maxPublicAnswers/sums.Width(q.sumsRequest(), dim))
}

// listingProxy hides a proxy's sums, so that the SDK makes them from its lists.
type listingProxy struct{ *proxy }

func (p listingProxy) Info() sdk.Info {
	in := p.info
	in.Capabilities = in.Capabilities&^sdk.CanSums | sdk.CanWithin // An empty set of capabilities would narrow nothing.
	return in
}
