package density

import (
	"math"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/geohost/geohost/internal/stablemath"
)

// compile allows arithmetic alone, as an expression may come from a saved file.
func compile(text string) (func(float64) float64, error) {
	type variables struct {
		X  float64 `expr:"x"`
		Pi float64 `expr:"pi"`
		E  float64 `expr:"e"`
	}
	options := []expr.Option{expr.Env(variables{}), expr.AsFloat64(), expr.DisableAllBuiltins(), expr.MaxNodes(200)}
	for _, name := range []string{"min", "max", "abs", "floor", "ceil"} {
		options = append(options, expr.EnableBuiltin(name))
	}
	for name, f := range map[string]func(float64) float64{
		"log": stablemath.Log, "log1p": stablemath.Log1p, "log2": stablemath.Log2, "log10": stablemath.Log10, "exp": stablemath.Exp,
		"sqrt": math.Sqrt, "cbrt": stablemath.Cbrt, "tanh": stablemath.Tanh, "atan": stablemath.Atan, "sin": stablemath.Sin, "cos": stablemath.Cos,
	} {
		options = append(options, expr.Function(name, func(args ...any) (any, error) {
			if whole, ok := args[0].(int); ok {
				return f(float64(whole)), nil
			}
			return f(args[0].(float64)), nil
		}, f))
	}
	program, err := expr.Compile(text, options...)
	if err != nil {
		return nil, invalid("f = %q is not an expression in x: %s", text, strings.SplitN(err.Error(), "\n", 2)[0])
	}
	return func(x float64) float64 {
		value, err := expr.Run(program, variables{x, math.Pi, math.E})
		if y, ok := value.(float64); ok && err == nil {
			return y
		}
		return math.NaN()
	}, nil
}
