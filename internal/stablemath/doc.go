// Package stablemath holds elementary functions that give the same bits on every processor.
//
// Those of package math do not: some are written in assembly for one processor, and in the
// rest the compiler may fuse a multiplication with an addition, which skips a rounding.
// These use only operations whose results IEEE 754 fixes. They take special values as their
// namesakes do, and are right to about two ulps unless their comments say otherwise.
//
// Sqrt, FMA, Mod, Remainder, Frexp, Ldexp, Nextafter and the roundings of package math are
// exact or correctly rounded, so they need no counterpart.
//
// The order of the operations here is part of every saved file and printed answer: changing
// it changes their last digits.
package stablemath

// mulAdd returns a*b + c with both roundings. The conversion forbids fusing them.
func mulAdd(a, b, c float64) float64 { return float64(a*b) + c }

// horner3 and its kin evaluate the polynomial with the given coefficients, highest first, at x.
// They take no slice so that they are inlined with constant coefficients.
func horner3(x, a, b, c float64) float64 { return float64((float64(a*x)+b)*x) + c }

func horner4(x, a, b, c, d float64) float64 { return float64(horner3(x, a, b, c)*x) + d }

func horner5(x, a, b, c, d, e float64) float64 { return horner3(x, horner3(x, a, b, c), d, e) }
