package filter

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/formula"
)

// maxUnwatchedSteps bounds a match that cannot be interrupted. At about 10 ns a step, it takes 0.2 s.
const maxUnwatchedSteps = 1 << 24

var errLargePatterns = fmt.Errorf("the patterns of matches are longer than the limit of %d characters, with repeats such as {9} written out", maxPatternSize)

func (f *Filter) matches(n *ast.BinaryNode) (term, error) {
	literal, ok := n.Right.(*ast.StringNode)
	if !ok {
		return nil, fmt.Errorf("%s: the pattern must be text in quotes", f.show(n))
	}
	size, err := f.admitPattern(literal.Value)
	if err != nil {
		return nil, err
	}
	pattern, err := regexp.Compile(literal.Value)
	if err != nil {
		return nil, err
	}
	subject, err := f.compileAs(text, n.Left)
	return unaryOf(func(v value) value {
		if len(v.text) <= maxUnwatchedSteps/size {
			return truthOf(pattern.MatchString(v.text))
		}
		return truthOf(pattern.MatchReader(watchedText{strings.NewReader(v.text), f}))
	}, subject), err
}

// admitPattern counts a pattern towards the limit before it is compiled, and returns its size, which is at least 1.
func (f *Filter) admitPattern(pattern string) (size int, err error) {
	if f.patternSize+len(pattern) > maxPatternSize {
		return 0, errLargePatterns
	}
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		fault.Expr = formula.Abridge(fault.Expr)
	}
	if err != nil {
		return 0, err
	}
	size = max(len(pattern), writtenOut(tree))
	f.patternSize += size
	if f.patternSize > maxPatternSize {
		return 0, errLargePatterns
	}
	return size, nil
}

// writtenOut returns about how many characters and operators a pattern has once its counted repeats are written out.
func writtenOut(pattern *syntax.Regexp) int {
	size := 0
	for _, part := range pattern.Sub {
		size += writtenOut(part)
	}
	switch pattern.Op {
	case syntax.OpLiteral:
		return len(pattern.Rune)
	case syntax.OpConcat:
		return size
	case syntax.OpRepeat:
		return size * max(1, pattern.Min, pattern.Max)
	}
	return size + 1
}

// watchedText is the subject of a long match, which an interruption ends.
type watchedText struct {
	text   *strings.Reader
	filter *Filter
}

func (w watchedText) ReadRune() (r rune, size int, err error) {
	w.filter.stopIfInterrupted()
	return w.text.ReadRune()
}
