package ops

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// MaxSamples is the most queries that [Verify] may draw: one window of them.
const MaxSamples = 1 << 20

// Verify compares an oracle's k-th distances, or its field, with a linear scan at random queries.
type Verify struct{ builtin }

var verify = Verify{builtin{name: "verify", need: sdk.CanKth, params: []checkedParam{ranksParam, epsParam}, columns: []string{"verified"}}}

// Signature implements [Op].
func (v Verify) Signature() Signature {
	s := v.builtin.Signature()
	s.Params = append(s.Params, sdk.Param{Name: "samples", Type: sdk.IntParam, Default: 100})
	// Verify needs either kth or field. Need cannot express a choice, so Check tests for them.
	s.Queries, s.Inputs.Need = false, 0
	return s
}

// Check implements [Op].
func (v Verify) Check(p sdk.Params, inputs []sdk.Offer) error {
	if in := inputs[0]; in.Capabilities&(sdk.CanKth|sdk.CanField) == 0 {
		return sdk.Errorf(sdk.ErrUnsupported, "verify needs an oracle that offers kth or field, but %s offers %v", in.Kind, in.Capabilities)
	}
	return v.builtin.Check(p, inputs)
}

// Run compares the request's oracle with a scan of set.
func (Verify) Run(ctx context.Context, set scan.Set, req sdk.RunRequest, emit func(sdk.Table) error) error {
	ranks, n := req.Params.Floats("k"), req.Params.Int("samples")
	queries := sdk.Queries{Points: synth.Queries(rand.New(rand.NewPCG(1, 1)), set.Dataset, int(n))}
	judge := laws.Judge{Oracle: req.Inputs[0], Set: set}
	var err error
	if sdk.CapabilitiesOf(judge.Oracle).Has(sdk.CanKth) {
		err = judge.Kth(ctx, sdk.KthRequest{Queries: queries, K: sdk.Ranks(ranks...), Eps: epsOf(req)})
	} else {
		err = judge.Field(ctx, sdk.FieldRequest{Queries: queries})
	}
	if err != nil {
		return fmt.Errorf("verifying %s: %w", judge.Oracle.Info().Kind, err)
	}
	answers := n * int64(max(len(ranks), 1))
	NoteVerified(ctx, answers)
	return emit(sdk.Table{{Name: "verified", Cells: sdk.Ints{answers}}})
}

// NoteVerified tells the user how many answers were checked and found right.
func NoteVerified(ctx context.Context, answers int64) {
	sdk.Notef(ctx, "verified %d of the oracle's answers against a linear scan", answers)
}
