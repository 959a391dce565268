package density

import (
	"errors"
	"fmt"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/formula"
)

// These limits are ample for a formula, and bound the work that a saved file can ask of each distance.
const (
	maxExpressionNodes = 200
	// maxWrittenOutNodes counts the b of "a < b < c" twice, as it is evaluated twice.
	maxWrittenOutNodes = 1000
	// maxRangeEnd bounds a range such as 1..5, which the interpreter makes into a list.
	maxRangeEnd = 100
	// maxRanges is small, as the optimizer writes out the a of "a in 1..5" twice, and a may hold another range.
	maxRanges = 4
)

// checkCost refuses an expression that could take time or memory out of proportion to its length.
func checkCost(root ast.Node) error {
	if !formula.Fits(root, maxWrittenOutNodes) {
		return fmt.Errorf("it has more than the limit of %d parts once each a < b < c is written out; name b with let", maxWrittenOutNodes)
	}
	var c costCheck
	ast.Walk(&root, &c)
	if c.err == nil && c.storedLists > 0 {
		return errors.New("a list may only be indexed, or be given to min, max or in")
	}
	return c.err
}

// costCheck looks for values other than numbers, which a chain of lets could double again and again.
type costCheck struct {
	// storedLists counts the lists that are not at once reduced to one of their items, or to a truth value.
	storedLists int
	ranges      int
	err         error
}

func (c *costCheck) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.StringNode, *ast.BytesNode, *ast.MapNode:
		c.err = errors.New("it may hold numbers, but no text")
	case *ast.ArrayNode:
		c.storedLists++
	case *ast.BuiltinNode:
		c.reduce(n.Arguments...)
	case *ast.MemberNode:
		c.reduce(n.Node)
	case *ast.BinaryNode:
		if n.Operator == "in" {
			c.reduce(n.Right)
		}
		if n.Operator == ".." {
			c.checkRange(n)
		}
	}
}

func (c *costCheck) checkRange(n *ast.BinaryNode) {
	c.ranges++
	if c.ranges > maxRanges || !isRangeEnd(n.Left) || !isRangeEnd(n.Right) {
		c.err = fmt.Errorf("it may have %d ranges, of whole numbers from 0 to %d; write a <= x <= b instead", maxRanges, maxRangeEnd)
	}
}

// reduce takes the lists among nodes out of the count.
func (c *costCheck) reduce(nodes ...ast.Node) {
	for _, node := range nodes {
		if _, isList := node.(*ast.ArrayNode); isList {
			c.storedLists--
		}
	}
}

func isRangeEnd(node ast.Node) bool {
	whole, ok := node.(*ast.IntegerNode)
	return ok && whole.Value <= maxRangeEnd
}
