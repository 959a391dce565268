//go:build unix

package launch

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/geohost/geohost/sdk"
)

// reacting is an algorithm that asks its input, and then does what its parameter "then" says.
var reacting = sdk.AlgorithmKind{
	Name: "reacting", Inputs: relay.Inputs,
	Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		err := relay.Run(ctx, req, emit)
		switch req.Params.String("then") {
		case "wrap":
			return fmt.Errorf("counting: %w", err)
		case "fail":
			return errors.New("disk full")
		case "refuse":
			return sdk.Errorf(sdk.ErrInvalid, "bad k")
		case "panic":
			panic("boom")
		}
		return nil
	},
}

// failing is an input whose counts end with an error, unless that is nil.
type failing struct {
	seven
	err error
}

func (f failing) Count(context.Context, sdk.CountRequest) (sdk.Bounds, error) {
	return sdk.Bounds{Value: []float64{7}}, f.err
}

func TestTheProcessThatFailedFirstIsNamed(t *testing.T) {
	run := start(t, self(t)).Plugin().Algorithms[1].Run
	broken, unsupported := errors.New("the input broke"), sdk.Errorf(sdk.ErrUnsupported, "no counts")
	for _, c := range []struct {
		input      error
		then, want string
	}{
		{broken, "wrap", "the input broke"},
		{broken, "fail", "the input broke"},
		{broken, "carry on", "<nil>"},
		{broken, "refuse", "bad k"},
		{broken, "panic", `plugin "test" failed: panic: boom`},
		{unsupported, "wrap", "counting: no counts"},
		{unsupported, "fail", `plugin "test": disk full`},
		{nil, "fail", `plugin "test": disk full`},
	} {
		req := sdk.RunRequest{Params: sdk.Params{"then": c.then}, Inputs: []sdk.Oracle{failing{err: c.input}}}
		if err := run(t.Context(), req, func(sdk.Table) error { return nil }); fmt.Sprint(err) != c.want {
			t.Errorf("the input gives %v, and then the plugin does %q: got %v, want %s", c.input, c.then, err, c.want)
		}
	}
}
