package setting_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"testing"

	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// spelled is a message as flags, as keys and as arguments.
type spelled [3]string

func spell(m setting.Message) spelled {
	return spelled{m.In(setting.Flags), m.In(setting.Keys), m.In(setting.Arguments)}
}

func TestEachFormHasThreeSpellings(t *testing.T) {
	for message, want := range map[setting.Message]spelled{
		setting.WeightCol.Message():   {"--weight-col", "`weight_col`", "weight_col="},
		setting.WeightCol.Heading():   {"--weight-col", "weight_col", "weight_col"},
		setting.QueryCols.Message():   {"--query-cols", "the queries' `cols`", "query_cols="},
		setting.QueryCols.Heading():   {"--query-cols", "cols", "query_cols"},
		setting.SkipInvalid.Message(): {"--skip-invalid", "`skip_invalid`", "skip_invalid=True"},
		setting.Out.Message():         {"-o", "`out`", "a pipeline's `out`"},
		setting.Listen.Message():      {"--listen", "--listen", "--listen"},
		setting.Metric.To("geo"):      {"--metric geo", "`metric: geo`", `metric="geo"`},
		setting.Frame.To("0"):         {"--frame 0", "`frame: 0`", "frame=0"},
		setting.Decimal.To(","):       {"--decimal ,", "`decimal: \",\"`", `decimal=","`},
		setting.Cols.To("y", `x "m"`): {`--cols y,x "m"`, "`cols: [y, \"x \\\"m\\\"\"]`", `cols=["y", "x \"m\""]`},
	} {
		if got := spell(message); got != want || message.String() != want[0] {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnErrorKeepsItsCauseAndSettingsThroughWrappers(t *testing.T) {
	cause := sdk.Errorf(sdk.ErrInvalid, "%w: give %s", fs.ErrNotExist, setting.Metric.To("geo"))
	other := setting.Errorf("check %s", setting.Drop)
	keyed := fmt.Errorf("data.a: %w", fmt.Errorf("a.csv: %w (twice)", cause))
	err := errors.Join(keyed, errors.New("plain"), setting.Errorf("%s, and %v", setting.Box, other))
	const text = "data.a: a.csv: file does not exist: give %s (twice)\nplain\n%s, and check %s"
	want := spelled{
		fmt.Sprintf(text, "--metric geo", "--box", "--drop"),
		fmt.Sprintf(text, "`metric: geo`", "`box`", "`drop`"),
		fmt.Sprintf(text, `metric="geo"`, "box=", "drop="),
	}
	message := setting.Of(err)
	if got := spell(message); got != want || err.Error() != want[0] {
		t.Errorf("got %q, want %q", got, want)
	}
	if !errors.Is(err, sdk.ErrInvalid) || !errors.Is(err, fs.ErrNotExist) {
		t.Error("the class or the cause is lost")
	}
	if !message.Mentions(setting.Metric) || !message.Mentions(setting.Drop) || message.Mentions(setting.Cols) {
		t.Error("the settings are not those that were mentioned")
	}
}

func TestAWrapperThatRewordsItsCauseMentionsNothing(t *testing.T) {
	message := setting.Of(rewording{setting.Errorf("give %s", setting.Cols)})
	if message != setting.Plain("other words") {
		t.Errorf("got %q", spell(message))
	}
}

type rewording struct{ cause error }

func (rewording) Error() string   { return "other words" }
func (r rewording) Unwrap() error { return r.cause }

func TestUsersTextIsNeverRewritten(t *testing.T) {
	for _, text := range []string{"", "--cols", "--cols y,x", "`cols`", "cols=", "%s %[1]s %!", "\x00\xff", "give --cols"} {
		// The text stands for a file's path and for a column's name. The last is the cause's whole message.
		err := fmt.Errorf("%s: %w", text, setting.Errorf("give %s", setting.Cols))
		err = setting.Errorf("%w, not %s", err, text)
		if got, want := setting.Of(err).In(setting.Arguments), text+": give cols=, not "+text; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		if message := setting.Of(sdk.Errorf(sdk.ErrInvalid, "%s", text)); message != setting.Plain(text) {
			t.Errorf("%q became %q", text, spell(message))
		}
	}
}

type notes []string

func (n *notes) Note(text string)            { *n = append(*n, text) }
func (*notes) Progress(string, int64, int64) {}

func TestANoteTakesTheSpellingOfItsContext(t *testing.T) {
	var got notes
	ctx := sdk.WithReporter(t.Context(), &got)
	for _, ctx := range []context.Context{ctx, setting.WithSpelling(ctx, setting.Keys), setting.WithSpelling(ctx, setting.Arguments)} {
		sdk.Notef(ctx, "%s: %s", "--box", setting.Messagef("give %s", setting.Box))
	}
	if want := (spelled{"--box: give --box", "--box: give `box`", "--box: give box="}); spelled(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
