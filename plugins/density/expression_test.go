package density

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/stablemath"
)

// randomExpression draws from all that translate covers.
func randomExpression(r *rand.Rand, depth int) string {
	forms := []string{"x", "x", "x", "pi", "e", "2", "3", "0.3"}
	if depth > 0 && r.IntN(6) > 0 {
		forms = []string{
			"(_ + _)", "(_ - _)", "(_ * _)", "(_ / _)", "(_ ^ _)", "(_ ** _)", "(-_)", "(+_)",
			"min(_, _)", "max(_, _, _)", "abs(_)", "floor(_)", "ceil(_)", "log(_)", "log1p(_)", "log2(_)", "log10(_)",
			"exp(_)", "sqrt(_)", "cbrt(_)", "tanh(_)", "atan(_)", "sin(_)", "cos(_)",
			fmt.Sprintf("(x %s _ ? x * _ : x + _)", []string{"<", "<=", ">", ">=", "==", "!="}[r.IntN(6)]),
		}
	}
	text := forms[r.IntN(len(forms))]
	for strings.Contains(text, "_") {
		text = strings.Replace(text, "_", randomExpression(r, depth-1), 1)
	}
	return text
}

func TestTranslationsAgreeWithTheInterpreter(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		text := randomExpression(r, 3)
		program, err := parse(text)
		if err != nil {
			t.Fatal(err)
		}
		translated := translate(program.Node())
		if translated == nil {
			t.Fatalf("%s is not translated", text)
		}
		for _, x := range []float64{0, 0.3, 1, 2, 10 * r.Float64(), 1e150} {
			if got, want := translated(x), interpret(program)(x); got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Fatalf("%s at %v is %v, but the interpreter gives %v", text, x, got, want)
			}
		}
	}
}

func TestTheRestOfTheLanguageIsInterpreted(t *testing.T) {
	for text, want := range map[string]float64{
		"let y = x + 1; y ^ 1.3":   stablemath.Pow(3, 1.3),
		"x > 1 && x < 3 ? x : 0.5": 2,
		"max([x, 5.0])":            5,
	} {
		f, err := compile(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := f(2); got != want {
			t.Errorf("%s at 2 is %v, want %v", text, got, want)
		}
	}
}

// nested puts a form in the place of its own _ so many times, and x in the last.
func nested(form string, depth int) string {
	before, after, _ := strings.Cut(form, "_")
	return strings.Repeat(before, depth) + "x" + strings.Repeat(after, depth)
}

func TestDeepExpressionsAreEvaluated(t *testing.T) {
	for _, text := range []string{
		nested("abs(_)", 150), nested("max(_, 1)", 90), nested("min([_])", 90), nested("ceil(sqrt(_))", 60), nested("(_ ^ 1)", 90),
		nested("(_ in 1..5 ? 2 : 0)", maxRanges), nested("(0 < _ < 5 ? 2 : 0)", 5), nested("(_ ?? 1)", 90), nested("[_][0]", 60),
	} {
		if f, err := compile(text); err != nil || f(2) != 2 {
			t.Errorf("%.60s is not 2 at 2: %v", text, err)
		}
	}
}

func TestCostlyExpressionsGetShortErrors(t *testing.T) {
	for text, want := range map[string]string{
		nested("(0 < _ < 5 ? 1 : 2)", 24):             "limit of 1000 parts",
		nested("(_ ?: false)", 60):                    "limit of 1000 parts",
		nested("(_ + 1)", 3000):                       "maximum allowed nodes",
		"let a = 'ab'; let b = a + a; b == a ? 1 : x": "no text",
		"let a = [x, x]; let b = [a, a]; max(b)":      "a list may only",
		"x + max(1..999999)":                          "from 0 to 100",
		nested("(_ in 1..5 ? 2 : 0)", 25):             "4 ranges",
		"x + " + strings.Repeat("y", 9000):            "unknown name",
	} {
		if _, err := compile(text); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 500 {
			t.Errorf("%.60s: got %.600v, want a short error with %q", text, err, want)
		}
	}
}
