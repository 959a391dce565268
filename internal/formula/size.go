package formula

import (
	"strings"

	"github.com/expr-lang/expr/ast"
)

// Fits reports whether an expression has at most limit nodes once it is written out, in time that the limit bounds.
//
// The parser lets two parents share the b of "a < b < c" and the a of "a ?: b". So printing or walking
// an expression that has not passed this test may take time exponential in its length.
func Fits(node ast.Node, limit int) (fits bool) {
	left := countdown(limit)
	defer func() {
		if left < 0 {
			_ = recover() // The countdown has ended the walk.
		}
	}()
	ast.Walk(&node, &left)
	return true
}

// countdown is the number of nodes that may still be visited. It panics beyond them, as nothing else ends a walk.
type countdown int

func (c *countdown) Visit(*ast.Node) {
	*c--
	if *c < 0 {
		panic("too many nodes")
	}
}

// Abridge leaves out the middle of a long expression, or of a message that quotes one.
func Abridge(text string) string {
	const first, last, gap = 120, 30, " ... " // The ends are in bytes.
	if len(text) <= first+len(gap)+last {
		return text
	}
	return strings.ToValidUTF8(text[:first]+gap+text[len(text)-last:], "")
}

// Complaint returns the short first line of an error of the expr library, whose other lines repeat the expression.
func Complaint(err error) string {
	firstLine, _, _ := strings.Cut(err.Error(), "\n")
	return Abridge(firstLine)
}
