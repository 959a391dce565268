package filter

import "github.com/expr-lang/expr/ast"

// share compiles a node that several parents use. Its term keeps the latest row's value, so that
// nesting such nodes doubles neither the terms nor the time.
func (f *Filter) share(node ast.Node) error {
	inner, err := f.compile(node)
	if err != nil {
		return err
	}
	var latest value
	latestRow, latestTable := -1, 0
	f.shared[node] = func(row int) value {
		if row != latestRow || f.tables != latestTable {
			latest, latestRow, latestTable = inner(row), row, f.tables
		}
		return latest
	}
	return nil
}

// chainMiddle returns the b of "a < b && b < c" if the parser made that of "a < b < c", and otherwise nil.
func chainMiddle(and *ast.BinaryNode) ast.Node {
	before, _ := and.Left.(*ast.BinaryNode)
	if before != nil && before.Operator == "&&" { // The chain may be longer.
		before, _ = before.Right.(*ast.BinaryNode)
	}
	after, _ := and.Right.(*ast.BinaryNode)
	if before == nil || after == nil || before.Right != after.Left {
		return nil
	}
	return after.Left
}
