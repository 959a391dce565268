// Package unstable shows the checks of the module what they must find.
package unstable

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

func Direct(a, b, c float64) float64 { return a*b + c }

func AcrossStatements(a, b, c float32) float32 {
	product := a * b
	return c - product
}

func Quotient(a, b complex128) complex128 { return a / b }

func OnPurpose(a, b, c float64) float64 { return math.FMA(a, b, c) }

func Rounded(a, b, c float64) float64 { return float64(a*b) + math.Sqrt(c) }

var Functions = []any{math.Sin, cmplx.Abs, rand.NormFloat64}
