package density

import (
	"math"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"github.com/geohost/geohost/internal/formula"
	"github.com/geohost/geohost/internal/stablemath"
)

// function is a function of a distance. It is safe for concurrent use.
type function = func(x float64) float64

// powerName names the function that stands in for the operators ^ and **, whose own results differ by processor.
const powerName = "^"

// compile returns the function that an expression in x stands for. It is NaN where the expression fails.
func compile(text string) (function, error) {
	program, err := parse(text)
	if err != nil {
		return nil, err
	}
	if f := translate(program.Node()); f != nil {
		return f, nil
	}
	return interpret(program), nil
}

type variables struct {
	X  float64 `expr:"x"`
	Pi float64 `expr:"pi"`
	E  float64 `expr:"e"`
}

// parse allows arithmetic alone, as an expression may come from a saved file.
func parse(text string) (*vm.Program, error) {
	tree, err := parser.ParseWithConfig(text, &conf.Config{MaxNodes: maxExpressionNodes})
	if err == nil {
		err = checkCost(tree.Node)
	}
	if err != nil {
		return nil, notAnExpression(text, err)
	}
	options := []expr.Option{expr.Env(variables{}), expr.AsFloat64(), expr.DisableAllBuiltins(), expr.MaxNodes(maxExpressionNodes)}
	for _, name := range []string{"min", "max", "abs", "floor", "ceil"} {
		options = append(options, expr.EnableBuiltin(name))
	}
	for name, f := range formula.Functions {
		options = append(options, expr.Function(name, func(args ...any) (any, error) { return f(asFloat(args[0])), nil }, f))
	}
	// The text is first checked as it was written, so that an error speaks of the user's own operators.
	if _, err := expr.Compile(text, options...); err != nil {
		return nil, notAnExpression(text, err)
	}
	power := func(args ...any) (any, error) { return stablemath.Pow(asFloat(args[0]), asFloat(args[1])), nil }
	options = append(options, expr.Function(powerName, power, new(func(any, any) float64)), expr.Patch(powersAsCalls{}))
	program, err := expr.Compile(text, options...)
	if err != nil {
		return nil, notAnExpression(text, err)
	}
	return program, nil
}

func notAnExpression(text string, cause error) error {
	return invalid("f = %q is not an expression in x: %s", formula.Abridge(text), formula.Complaint(cause))
}

// asFloat converts a number of the language. The interpreter turns its panic on anything else into an error.
func asFloat(number any) float64 {
	if whole, ok := number.(int); ok {
		return float64(whole)
	}
	return number.(float64)
}

// powersAsCalls rewrites each power as a call of the function powerName.
type powersAsCalls struct{}

func (powersAsCalls) Visit(node *ast.Node) {
	if n, ok := (*node).(*ast.BinaryNode); ok && (n.Operator == "^" || n.Operator == "**") {
		ast.Patch(node, &ast.CallNode{Callee: &ast.IdentifierNode{Value: powerName}, Arguments: []ast.Node{n.Left, n.Right}})
	}
}

// interpret runs any program, but takes many times as long as a translation of it.
func interpret(program *vm.Program) function {
	return func(x float64) float64 {
		value, err := expr.Run(program, variables{x, math.Pi, math.E})
		if y, ok := value.(float64); ok && err == nil {
			return y
		}
		return math.NaN()
	}
}
