package filter

import (
	"fmt"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/format/decode"
)

// term is a compiled subexpression. It returns its value in a row of the currently bound table.
type term func(row int) value

func constant(v value) term { return func(int) value { return v } }

func (f *Filter) compile(node ast.Node) (term, error) {
	if shared, ok := f.shared[node]; ok {
		return shared, nil
	}
	switch n := node.(type) {
	case *ast.NilNode:
		return constant(value{}), nil
	case *ast.IntegerNode:
		return constant(wholeOf(int64(n.Value))), nil
	case *ast.FloatNode:
		return constant(numberOf(n.Value)), nil
	case *ast.BoolNode:
		return constant(truthOf(n.Value)), nil
	case *ast.StringNode:
		if len(n.Value) > maxText {
			return nil, fmt.Errorf("the text %q is longer than the limit of %d bytes", decode.Clip(n.Value), maxText)
		}
		return constant(value{kind: text, text: n.Value}), nil
	case *ast.IdentifierNode:
		return f.column(n, n.Value), nil
	case *ast.MemberNode:
		if name, ok := n.Property.(*ast.StringNode); ok && nameOf(n.Node) == "$env" {
			return f.column(n, name.Value), nil
		}
	case *ast.UnaryNode:
		return f.unary(n)
	case *ast.BinaryNode:
		return f.binary(n)
	case *ast.BuiltinNode:
		return f.call(n.Name, n.Arguments)
	case *ast.CallNode:
		if name := nameOf(n.Callee); name != "" {
			return f.call(name, n.Arguments)
		}
	case *ast.ConditionalNode:
		return f.conditional(n)
	}
	return nil, f.unsupported(node)
}

// nameOf returns the name of an identifier, and "" for any other node.
func nameOf(node ast.Node) string {
	if identifier, ok := node.(*ast.IdentifierNode); ok {
		return identifier.Value
	}
	return ""
}

// compileAs returns a term whose values are of one kind, or absent.
func (f *Filter) compileAs(to kind, node ast.Node) (term, error) {
	inner, err := f.compile(node)
	converted := func(row int) value {
		v := inner(row)
		f.stopIfInterrupted()
		if v.kind == to {
			return v
		}
		return f.require(v, to, node)
	}
	if to == number {
		f.noteUse(node, AsNumber)
	} else {
		f.noteUse(node, AsText)
	}
	if to == truth {
		f.tests[node] = converted
	}
	return converted, err
}

// require converts the value of a node, which it names if it cannot.
func (f *Filter) require(v value, to kind, node ast.Node) value {
	f.stopIfInterrupted()
	converted, ok := f.convert(v, to)
	switch {
	case ok:
		return converted
	case v.kind == cell:
		panic(mismatch(fmt.Sprintf("%s holds %q, which is not %s", f.show(node), decode.Clip(v.text), kindNames[to])))
	}
	panic(mismatch(fmt.Sprintf("%s is not %s", f.show(node), kindNames[to])))
}

func (f *Filter) compileAll(to kind, nodes ...ast.Node) (terms []term, err error) {
	terms = make([]term, len(nodes))
	for i, node := range nodes {
		if terms[i], err = f.compileAs(to, node); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

func (f *Filter) column(node ast.Node, name string) term {
	c := &column{name: name}
	f.columns, f.columnAt[node] = append(f.columns, c), c
	return c.at
}

func (f *Filter) conditional(n *ast.ConditionalNode) (term, error) {
	if n.Exp1 == n.Cond { // This is "a ?: b".
		if err := f.share(n.Cond); err != nil {
			return nil, err
		}
	}
	test, err := f.compileAs(truth, n.Cond)
	if err != nil {
		return nil, err
	}
	then, otherwise, err := f.compileBoth(n.Exp1, n.Exp2)
	return func(row int) value {
		switch v := test(row); {
		case v.kind == absent:
			return value{}
		case v.isTrue():
			return then(row)
		}
		return otherwise(row)
	}, err
}

func (f *Filter) compileBoth(a, b ast.Node) (first, second term, err error) {
	if first, err = f.compile(a); err != nil {
		return nil, nil, err
	}
	second, err = f.compile(b)
	return first, second, err
}

// unaryOf applies an operation to a term's value, unless that is absent.
func unaryOf(operation func(value) value, argument term) term {
	return func(row int) value {
		if v := argument(row); v.kind != absent {
			return operation(v)
		}
		return value{}
	}
}

// fold applies an operation to the values of terms from left to right, unless one is absent.
func fold(operation func(a, b value) value, terms []term) term {
	all := terms[0]
	for _, right := range terms[1:] {
		left := all
		all = func(row int) value {
			a, b := left(row), right(row)
			if a.kind == absent || b.kind == absent {
				return value{}
			}
			return operation(a, b)
		}
	}
	return all
}
