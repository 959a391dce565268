package filter

import (
	"errors"
	"fmt"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/formula"
)

// notACondition rewords an error of the parser.
func notACondition(condition string, cause error) error {
	advice := ""
	if fault, ok := errors.AsType[*file.Error](cause); ok {
		switch rest := textFrom(condition, fault.Location); {
		case strings.HasPrefix(rest, "=<") || strings.HasPrefix(rest, "=>"):
			advice = fmt.Sprintf("; did you mean %c=?", rest[1])
		case strings.HasPrefix(rest, "=") && fault.To == fault.From+1:
			advice = "; to test equality, write =="
		}
	}
	return fmt.Errorf("%q is not a condition: %s%s", formula.Abridge(condition), formula.Complaint(cause), advice)
}

// textFrom returns a condition from the start of a location, which counts characters.
func textFrom(condition string, at file.Location) string {
	characters := []rune(condition)
	return string(characters[min(max(at.From, 0), len(characters)):])
}

// show names a part of the condition in a message, briefly however large it is.
func (f *Filter) show(node ast.Node) string {
	if formula.Fits(node, maxPrintedNodes) {
		return formula.Abridge(node.String())
	}
	if rest := textFrom(f.source, node.Location()); rest != "" {
		return fmt.Sprintf("the long part at %q", decode.Clip(rest))
	}
	return "the long part at the end"
}

func (f *Filter) unsupported(node ast.Node) error {
	return fmt.Errorf(`%s cannot be used in a condition; write a column with an unusual name as $env["its name"]`, f.show(node))
}
