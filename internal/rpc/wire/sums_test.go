package wire

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/sums"
	"github.com/geohost/geohost/sdk"
)

// fullSums returns a request with every field but the names of its columns, and an answer in which all numbers differ.
func fullSums() (sdk.SumsRequest, sdk.SumsResult) {
	req := sdk.SumsRequest{
		Queries: fullQueries, K: sdk.Values{1, 2}, Radius: sdk.Values{3}, Moments: true, Spread: true, InversePower: 2,
		Columns: []sdk.Attribute{sdk.Attribute{Numbers: []float64{4, 5}}.WithRows([]int64{2, 7}), {Numbers: []float64{6}}},
	}
	res, next := req.NewResult(2), 0.0
	res.Count = []int64{1, 2}
	for _, column := range sums.Columns(req, 2, &res) {
		for i := range *column.Cells {
			next++
			(*column.Cells)[i] = next
		}
	}
	return req, res
}

func TestSumsKeepEveryField(t *testing.T) {
	req, res := fullSums()
	named := req
	named.Columns = []sdk.Attribute{req.Columns[0]}
	named.Columns[0].Name, named.Columns[0].Texts = "not sent", []string{"refused"}
	named.Columns[0].Whole = true // It changes no sum, so it is not sent either.
	wantFull(t, named)
	wantFull(t, res)
	o := fake{box(2), func(_ context.Context, got any) (any, error) {
		wantEqual(t, "request", got, req)
		return res, nil
	}}
	wantEqual(t, "result", must(sdk.Sums(t.Context(), remote(t, o), req))(t), res)
	wantEqual(t, "result of a local input", must(sdk.Sums(t.Context(), localInput(&entry{oracle: o, info: o.info}), req))(t), res)
}

func TestMalformedSumsNameThePlugin(t *testing.T) {
	for want, fault := range map[string]func(*sdk.SumsResult){
		"1 counts for 2 queries":    func(res *sdk.SumsResult) { res.Count = res.Count[:1] },
		"count 0 is 2":              func(res *sdk.SumsResult) { res.Count[0] = 2 },
		`"scatter" has 0 cells`:     func(res *sdk.SumsResult) { res.Scatter = nil },
		`"weight:1" has 0 cells`:    func(res *sdk.SumsResult) { res.Columns = res.Columns[:1] },
		"query 1 has NaN":           func(res *sdk.SumsResult) { res.Weight[1] = math.NaN() },
		"query 0 has -1":            func(res *sdk.SumsResult) { res.Columns[1].Nearest[0] = -1 },
		"the extremes of a column,": func(res *sdk.SumsResult) { res.Columns[0].Max[0] = 0 },
	} {
		req, res := fullSums()
		fault(&res)
		_, err := sdk.Sums(t.Context(), remote(t, replying(box(2), res)), req)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "sums of far.fake") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMalformedRequestsForSumsAreRefused(t *testing.T) {
	for _, rows := range [][][]int64{nil, {{1}}, {{2, 1}}, {{-1, 1}}} {
		q := question{capability: sdk.CanSums, queries: origins(1), radius: []float64{1}, values: []sdk.Values{{1, 2}}, valueRows: rows}
		if err := respond(t.Context(), fake{info: box(2)}, q, nil); !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("with the rows %v: got %v", rows, err)
		}
	}
}

func TestSumsOfAServedOracleStayWithinItsLimits(t *testing.T) {
	const dim = 1024 // The answer to one query is an eighth of the limit and a little more.
	var asked []int
	o := remote(t, fake{box(dim), func(_ context.Context, request any) (any, error) {
		req, ok := request.(sdk.SumsRequest)
		if !ok {
			return []sdk.Listing{{Query: []int64{0}, Distances: []float64{1}, Items: sdk.Items{Rows: []int64{3}}}}, nil
		}
		asked = append(asked, req.Queries.Len())
		res := req.NewResult(dim)
		copy(res.Weight, req.Radius)
		return res, sumsQuestion(req).checkPublic(dim)
	}})
	o.(*proxy).inCatalog = true
	req := sdk.SumsRequest{
		Queries: sdk.Queries{Points: sdk.Points{Dim: dim, Coords: make([]float64, 8*dim)}}, Radius: sdk.Values{1, 2, 3, 4, 5, 6, 7, 8}, Moments: true,
	}
	wantEqual(t, "refused in one call", errors.Is(sumsQuestion(req).checkPublic(dim), sdk.ErrInvalid), true)
	wantEqual(t, "weights", must(sdk.Sums(t.Context(), o, req))(t).Weight, []float64(req.Radius))

	req.Moments, req.Columns = false, []sdk.Attribute{{Numbers: make([]float64, maxPublicRequestBytes/cellBytes/2)}}
	req.Columns[0].Numbers[3] = 5
	wantEqual(t, "the sum from a list", must(sdk.Sums(t.Context(), o, req))(t).Columns[0].Sum[0], 5.0)
	wantEqual(t, "queries in each call for sums", asked, []int{7, 1})
}
