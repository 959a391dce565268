// Package formula holds what all of geohost's expressions share.
package formula

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
)

// Functions holds the functions of one number that an expression may call, beside the language's own.
// Each gives the same bits on every processor.
var Functions = map[string]func(float64) float64{
	"log": stablemath.Log, "log1p": stablemath.Log1p, "log2": stablemath.Log2, "log10": stablemath.Log10,
	"exp": stablemath.Exp, "sqrt": math.Sqrt, "cbrt": stablemath.Cbrt,
	"tanh": stablemath.Tanh, "atan": stablemath.Atan, "sin": stablemath.Sin, "cos": stablemath.Cos,
}

// Operations holds the language's arithmetic on two numbers. The power stands in for the interpreter's, whose
// results differ by processor. Like the interpreter's, and unlike Go's, min and max keep their first argument
// unless the second beats it.
var Operations = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"^": stablemath.Pow,
	"min": func(a, b float64) float64 {
		if b < a {
			return b
		}
		return a
	},
	"max": func(a, b float64) float64 {
		if b > a {
			return b
		}
		return a
	},
}
