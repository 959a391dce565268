package filter

import (
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// sieveRows bounds the rows that a sieve takes at once, and so its buffers.
const sieveRows = 1 << 12

// sieve tests many rows at once. Of the bound table's rows from first on, it unmarks those that fail.
// The usual conditions, which compare columns with literals, take a loop over each column and no term.
type sieve func(first int, marks []bool)

// junction is an "or" if settling is true, and otherwise an "and".
type junction struct {
	settling bool
	operands []ast.Node
}

// sieveFor returns the sieve that passes the rows in which a compiled node has the wanted truth value.
func (f *Filter) sieveFor(node ast.Node, wanted bool) sieve {
	if not, ok := node.(*ast.UnaryNode); ok && (not.Operator == "not" || not.Operator == "!") {
		return f.sieveFor(not.Node, !wanted)
	}
	if j, ok := f.junctions[node]; ok {
		parts := make([]sieve, len(j.operands))
		for i, operand := range j.operands {
			parts[i] = f.sieveFor(operand, wanted)
		}
		if j.settling == wanted {
			return anyOf(parts)
		}
		return allOf(parts)
	}
	test := f.tests[node]
	byRow := func(first int, marks []bool) {
		for i, marked := range marks {
			if marked {
				f.row = first + i
				v := test(f.row)
				marks[i] = v.kind == truth && v.isTrue() == wanted
			}
		}
	}
	if n, ok := node.(*ast.BinaryNode); ok {
		return f.comparisonSieve(n, wanted, byRow)
	}
	return byRow
}

func allOf(parts []sieve) sieve {
	return func(first int, marks []bool) {
		for _, part := range parts {
			part(first, marks)
		}
	}
}

// anyOf shows each part only the rows that those before it failed.
func anyOf(parts []sieve) sieve {
	var open, trial []bool
	return func(first int, marks []bool) {
		open = append(open[:0], marks...)
		for _, part := range parts {
			trial = append(trial[:0], open...)
			part(first, trial)
			for i, passed := range trial {
				open[i] = open[i] != passed
			}
		}
		for i, failed := range open {
			marks[i] = marks[i] != failed
		}
	}
}

// comparisonSieve goes by column if n compares a column with a literal of its own type, and otherwise by row.
func (f *Filter) comparisonSieve(n *ast.BinaryNode, wanted bool, byRow sieve) sieve {
	holds, isComparison := orders[n.Operator]
	c, literal := f.columnAt[n.Left], literalOf(n.Right)
	if c == nil {
		c, literal = f.columnAt[n.Right], literalOf(n.Left)
		holds[0], holds[2] = holds[2], holds[0]
	}
	if !isComparison || c == nil || literal.kind == absent {
		return byRow
	}
	for i := range holds {
		holds[i] = holds[i] == wanted
	}
	in32Bits := asFloat32(literal)
	return func(first int, marks []bool) {
		f.stopIfInterrupted()
		numbers, areNumbers := c.Cells.(sdk.Floats)
		texts, areTexts := c.Cells.(sdk.Strings)
		switch {
		case c.Absent == nil && areNumbers && literal.isNumber() && c.isFloat32:
			siftNumbers(numbers[first:], in32Bits.float(), holds, marks)
		case c.Absent == nil && areNumbers && literal.isNumber():
			siftNumbers(numbers[first:], literal.float(), holds, marks)
		case c.Absent == nil && areTexts && literal.kind == text:
			siftTexts(texts[first:], literal.text, holds, marks)
		default:
			byRow(first, marks)
		}
	}
}

// siftNumbers has no branch that depends on the data, as that would often be mispredicted. NaN fails every test.
func siftNumbers(cells []float64, literal float64, holds [3]bool, marks []bool) {
	less, equal, greater := bit(holds[0]), bit(holds[1]), bit(holds[2])
	for i, x := range cells[:len(marks)] {
		passes := less&bit(x < literal) | equal&bit(x == literal) | greater&bit(x > literal)
		marks[i] = passes&bit(marks[i]) != 0
	}
}

func siftTexts(cells []string, literal string, holds [3]bool, marks []bool) {
	for i, cell := range cells[:len(marks)] {
		if cell == decode.Null {
			cell = ""
		}
		if holds[0] == holds[2] {
			marks[i] = bit(marks[i])&bit(holds[bit(cell == literal)]) != 0
		} else {
			marks[i] = marks[i] && holds[1+strings.Compare(cell, literal)]
		}
	}
}

func bit(holds bool) uint8 {
	if holds {
		return 1
	}
	return 0
}

// asFloat32 returns the float32 that prints as a literal number, if there is one, and otherwise the literal.
func asFloat32(literal value) value {
	if !literal.isNumber() {
		return literal
	}
	rounded := float64(float32(literal.float()))
	if printed, _ := strconv.ParseFloat(strconv.FormatFloat(rounded, 'g', -1, 32), 64); printed != literal.float() {
		return literal
	}
	return numberOf(rounded)
}

// against returns the term of a node that is compared with another. That differs from
// its plain term only for a literal that is compared with a column of 32 bits.
func (f *Filter) against(plain term, node, other ast.Node) term {
	c, literal := f.columnAt[other], literalOf(node)
	if c == nil || !literal.isNumber() {
		return plain
	}
	in32Bits := asFloat32(literal)
	return func(int) value {
		if _, areNumbers := c.Cells.(sdk.Floats); areNumbers && c.isFloat32 {
			return in32Bits
		}
		return literal
	}
}
