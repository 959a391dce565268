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
