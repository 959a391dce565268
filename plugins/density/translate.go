package density

import (
	"math"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/formula"
)

// translate turns a checked expression into nested closures that give the interpreter's results
// without boxing any number. It covers arithmetic, calls and choices by a comparison, and
// returns nil for an expression with anything else.
func translate(node ast.Node) function {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value))
	case *ast.FloatNode:
		return constant(n.Value)
	case *ast.IdentifierNode:
		return identifiers[n.Value]
	case *ast.UnaryNode:
		return apply(unaryOperations[n.Operator], n.Node)
	case *ast.BinaryNode:
		return combine(formula.Operations[n.Operator], n.Left, n.Right)
	case *ast.BuiltinNode:
		if len(n.Arguments) == 1 {
			return apply(unaryOperations[n.Name], n.Arguments[0])
		}
		return combine(formula.Operations[n.Name], n.Arguments...)
	case *ast.CallNode:
		if len(n.Arguments) == 1 {
			return apply(formula.Functions[n.Callee.String()], n.Arguments[0])
		}
		return combine(formula.Operations[n.Callee.String()], n.Arguments...)
	case *ast.ConditionalNode:
		return choose(n)
	}
	return nil
}

var identifiers = map[string]function{"x": identity, "pi": constant(math.Pi), "e": constant(math.E)}

var unaryOperations = map[string]function{
	"+": identity, "-": func(a float64) float64 { return -a },
	"abs":   func(a float64) float64 { return pick(a < 0, -a, a) },
	"floor": math.Floor, "ceil": math.Ceil,
}

var comparisons = map[string]func(a, b float64) bool{
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
	"==": func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
}

func identity(x float64) float64 { return x }

func constant(value float64) function { return func(float64) float64 { return value } }

func pick(first bool, a, b float64) float64 {
	if first {
		return a
	}
	return b
}

// apply translates an operation, which is nil if it is unknown, on one argument.
func apply(operation function, argument ast.Node) function {
	inner := translate(argument)
	if operation == nil || inner == nil {
		return nil
	}
	return func(x float64) float64 { return operation(inner(x)) }
}

// combine translates an operation, which is nil if it is unknown, on its arguments from left to right.
func combine(operation func(a, b float64) float64, arguments ...ast.Node) function {
	if operation == nil || len(arguments) == 0 {
		return nil
	}
	all := translate(arguments[0])
	for _, argument := range arguments[1:] {
		left, right := all, translate(argument)
		if left == nil || right == nil {
			return nil
		}
		all = func(x float64) float64 { return operation(left(x), right(x)) }
	}
	return all
}

// choose translates "a < b ? c : d" and its kin.
func choose(n *ast.ConditionalNode) function {
	test, ok := n.Cond.(*ast.BinaryNode)
	if !ok {
		return nil
	}
	holds, left, right := comparisons[test.Operator], translate(test.Left), translate(test.Right)
	then, otherwise := translate(n.Exp1), translate(n.Exp2)
	if holds == nil || left == nil || right == nil || then == nil || otherwise == nil {
		return nil
	}
	return func(x float64) float64 {
		if holds(left(x), right(x)) {
			return then(x)
		}
		return otherwise(x)
	}
}
