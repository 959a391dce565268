package filter

import "github.com/expr-lang/expr/ast"

// Use says how a condition takes a column, so that a reader can tell in which form to supply it.
type Use int

// The uses. Text always gives the right result, and numbers are faster.
const (
	// AsNumber means that its cells are only ever taken as numbers.
	AsNumber Use = iota
	// AsItIs means that what they are taken as depends on what they hold.
	AsItIs
	// AsText means that their spelling matters.
	AsText
)

// UseOf returns the most demanding use that the condition makes of a column.
func (f *Filter) UseOf(name string) (use Use) {
	for _, c := range f.columns {
		if c.name == name {
			use = max(use, c.leastUse())
		}
	}
	return use
}

// Matches reports whether the condition tests a column for being equal to a number, as one tests a label.
func (f *Filter) Matches(name string) bool {
	for _, c := range f.columns {
		if c.name == name && c.matched {
			return true
		}
	}
	return false
}

// MarkFloat32 tells that a column's numbers were stored in 32 bits. A cell that prints as 0.1 is then equal to 0.1.
func (f *Filter) MarkFloat32(name string, is32 bool) {
	for _, c := range f.columns {
		if c.name == name {
			c.isFloat32 = is32
		}
	}
}

func (c *column) leastUse() Use {
	if !c.hasUse {
		return AsItIs
	}
	return c.use
}

// noteUse records a use of a node, if that is a column.
func (f *Filter) noteUse(node ast.Node, use Use) {
	if c := f.columnAt[node]; c != nil {
		c.use, c.hasUse = max(c.use, use), true
	}
}

// noteComparison records that a node is compared with another.
func (f *Filter) noteComparison(node, other ast.Node, holds [3]bool) {
	switch literal := literalOf(other); {
	case literal.isNumber():
		f.noteUse(node, AsNumber)
		if c := f.columnAt[node]; c != nil && holds[0] == holds[2] {
			c.matched = true
		}
	case literal.kind == text:
		f.noteUse(node, AsText)
	default:
		f.noteUse(node, AsItIs)
	}
}

// literalOf returns the value of a node that is a number or a text as it stands, and otherwise an absent value.
func literalOf(node ast.Node) value {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return wholeOf(int64(n.Value))
	case *ast.FloatNode:
		return numberOf(n.Value)
	case *ast.StringNode:
		return value{kind: text, text: n.Value}
	case *ast.UnaryNode:
		if v := literalOf(n.Node); n.Operator == "-" && v.isNumber() {
			return negate(v)
		}
	}
	return value{}
}
