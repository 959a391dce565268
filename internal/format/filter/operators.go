package filter

import (
	"fmt"
	"math"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/formula"
)

func (f *Filter) unary(n *ast.UnaryNode) (term, error) {
	if n.Operator == "not" || n.Operator == "!" {
		argument, err := f.compileAs(truth, n.Node)
		return unaryOf(func(v value) value { return truthOf(!v.isTrue()) }, argument), err
	}
	argument, err := f.compileAs(number, n.Node)
	if n.Operator == "+" {
		return argument, err
	}
	return unaryOf(negate, argument), err
}

func negate(v value) value {
	if v.kind == whole && int64(v.bits) != math.MinInt64 {
		return wholeOf(-int64(v.bits))
	}
	return numberOf(-v.float())
}

// orders tells, for each comparison, whether it holds where its left side is less, equal and greater.
var orders = map[string][3]bool{
	"<": {true, false, false}, "<=": {true, true, false}, "==": {false, true, false},
	">": {false, false, true}, ">=": {false, true, true}, "!=": {true, false, true},
}

var textTests = map[string]func(s, part string) bool{
	"contains": strings.Contains, "startsWith": strings.HasPrefix, "endsWith": strings.HasSuffix,
}

func (f *Filter) binary(n *ast.BinaryNode) (term, error) {
	switch n.Operator {
	case "and", "&&":
		if middle := chainMiddle(n); middle != nil {
			if err := f.share(middle); err != nil {
				return nil, err
			}
		}
		return f.logical(n, false, n.Left, n.Right)
	case "or", "||":
		return f.logical(n, true, n.Left, n.Right)
	case "<", "<=", "==", "!=", ">=", ">":
		return f.comparison(n)
	case "+", "-", "*", "/", "^":
		return f.arithmetic(formula.Operations[n.Operator], n.Left, n.Right)
	case "**":
		return f.arithmetic(formula.Operations["^"], n.Left, n.Right)
	case "%":
		return f.folded(number, remainder, n.Left, n.Right)
	case "contains", "startsWith", "endsWith":
		test := textTests[n.Operator]
		return f.folded(text, func(a, b value) value { return truthOf(test(a.text, b.text)) }, n.Left, n.Right)
	case "matches":
		return f.matches(n)
	case "in":
		return f.membership(n)
	case "??":
		left, right, err := f.compileBoth(n.Left, n.Right)
		return func(row int) value {
			if v := left(row); !v.isMissing() {
				return v
			}
			return right(row)
		}, err
	}
	return nil, f.unsupported(n)
}

func (f *Filter) folded(of kind, operation func(a, b value) value, nodes ...ast.Node) (term, error) {
	terms, err := f.compileAll(of, nodes...)
	if err != nil {
		return nil, err
	}
	return fold(operation, terms), nil
}

func (f *Filter) arithmetic(operation func(a, b float64) float64, nodes ...ast.Node) (term, error) {
	return f.folded(number, func(a, b value) value { return numberOf(operation(a.float(), b.float())) }, nodes...)
}

func remainder(a, b value) value {
	if a.kind == whole && b.kind == whole && b.bits != 0 {
		return wholeOf(int64(a.bits) % int64(b.bits))
	}
	return numberOf(math.Mod(a.float(), b.float()))
}

// logical compiles "or" if settling is true, and "and" if it is false, in three-valued logic. An
// operand equal to settling decides the result. Otherwise the result is absent if any operand is.
func (f *Filter) logical(n ast.Node, settling bool, nodes ...ast.Node) (term, error) {
	f.junctions[n] = junction{settling, nodes}
	operands, err := f.compileAll(truth, nodes...)
	return func(row int) value {
		result := truthOf(!settling)
		for _, operand := range operands {
			switch v := operand(row); {
			case v.kind == absent:
				result = value{}
			case v.isTrue() == settling:
				return v
			}
		}
		return result
	}, err
}

func (f *Filter) comparison(n *ast.BinaryNode) (term, error) {
	left, right, err := f.compileBoth(n.Left, n.Right)
	holds := orders[n.Operator]
	f.noteComparison(n.Left, n.Right, holds)
	f.noteComparison(n.Right, n.Left, holds)
	left, right = f.against(left, n.Left, n.Right), f.against(right, n.Right, n.Left)
	if isNil(n.Left) || isNil(n.Right) {
		if holds[0] != holds[2] {
			return nil, fmt.Errorf("%s: only == and != can compare with nil", f.show(n))
		}
		return func(row int) value { return truthOf((left(row).isMissing() && right(row).isMissing()) == holds[1]) }, err
	}
	return func(row int) value {
		a, b := left(row), right(row)
		if !a.isNumber() || !b.isNumber() {
			as := f.commonKind(a, b)
			a, b = f.require(a, as, n.Left), f.require(b, as, n.Right)
		}
		switch {
		case a.kind == absent || b.kind == absent:
			return value{}
		case a.kind == text:
			return truthOf(holds[1+strings.Compare(a.text, b.text)])
		case a.kind == truth:
			return truthOf(holds[1+a.bits-b.bits])
		}
		return truthOf(holds[1+compareNumbers(a, b)])
	}, err
}

func isNil(node ast.Node) bool {
	_, ok := node.(*ast.NilNode)
	return ok
}

// commonKind returns the kind as which two values are compared.
func (f *Filter) commonKind(a, b value) kind {
	switch {
	case a.isNumber() || b.isNumber():
		return number
	case a.kind == text || b.kind == text:
		return text
	case a.kind == truth || b.kind == truth:
		return truth
	}
	_, firstIsNumber := f.convert(a, number)
	_, secondIsNumber := f.convert(b, number)
	if firstIsNumber && secondIsNumber {
		return number
	}
	return text
}

// membership compiles "x in [a, b]" and "x in a..b" as the comparisons that they stand for.
func (f *Filter) membership(n *ast.BinaryNode) (term, error) {
	if err := f.share(n.Left); err != nil {
		return nil, err
	}
	compare := func(operator string, with ast.Node) ast.Node {
		comparison := &ast.BinaryNode{Operator: operator, Left: n.Left, Right: with}
		comparison.SetLocation(n.Location())
		return comparison
	}
	if span, ok := n.Right.(*ast.BinaryNode); ok && span.Operator == ".." {
		return f.logical(n, false, compare(">=", span.Left), compare("<=", span.Right))
	}
	list, ok := n.Right.(*ast.ArrayNode)
	if !ok {
		return nil, fmt.Errorf("%s: in needs a list, such as [1, 2], or a range, such as 1..5", f.show(n))
	}
	tests := make([]ast.Node, len(list.Nodes))
	for i, item := range list.Nodes {
		tests[i] = compare("==", item)
	}
	return f.logical(n, true, tests...)
}
