package filter

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"

	"github.com/geohost/geohost/internal/formula"
	"github.com/geohost/geohost/internal/params"
)

// function takes one argument, of a kind.
type function struct {
	takes kind
	apply func(value) value
}

func ofNumber(apply func(float64) float64) function {
	return function{number, func(v value) value { return numberOf(apply(v.float())) }}
}

func ofText(apply func(string) string) function {
	return function{text, func(v value) value { return value{kind: text, text: apply(v.text)} }}
}

func functions() map[string]function {
	same := func(v value) value { return v }
	all := map[string]function{
		"abs": ofNumber(math.Abs), "floor": ofNumber(math.Floor), "ceil": ofNumber(math.Ceil), "round": ofNumber(math.Round),
		"int": ofNumber(math.Trunc), "float": {number, same}, "string": {text, same},
		"lower": ofText(strings.ToLower), "upper": ofText(strings.ToUpper), "trim": ofText(strings.TrimSpace),
		"len": {text, func(v value) value { return wholeOf(int64(utf8.RuneCountInString(v.text))) }},
	}
	for name, apply := range formula.Functions {
		all[name] = ofNumber(apply)
	}
	return all
}

func (f *Filter) call(name string, arguments []ast.Node) (term, error) {
	switch name {
	case "mean", "std", "median", "quantile":
		return f.statistic(name, arguments)
	case "min", "max":
		if len(arguments) < 2 {
			return nil, fmt.Errorf("%s takes two numbers or more; a column's extremes are quantile(column, 0) and quantile(column, 1)", name)
		}
		return f.arithmetic(formula.Operations[name], arguments...)
	}
	all := functions()
	called, ok := all[name]
	if !ok {
		known := append(slices.Sorted(maps.Keys(all)), "min", "max", "mean", "std", "median", "quantile")
		return nil, params.Unknown("function", formula.Abridge(name), known)
	}
	if len(arguments) != 1 {
		return nil, fmt.Errorf("%s takes one argument", name)
	}
	argument, err := f.compileAs(called.takes, arguments[0])
	return unaryOf(called.apply, argument), err
}

func (f *Filter) statistic(name string, arguments []ast.Node) (_ term, err error) {
	s := &statistic{name: name, share: 0.5, result: numberOf(1)}
	switch {
	case name == "quantile" && len(arguments) == 2:
		if s.share, err = f.shareOf(arguments[1]); err != nil {
			return nil, err
		}
	case name == "quantile":
		return nil, fmt.Errorf("%s takes a column and a share, as in quantile(value, 0.95)", name)
	case len(arguments) != 1:
		return nil, fmt.Errorf("%s takes one column", name)
	}
	s.of = arguments[0]
	if s.argument, err = f.compileAs(number, s.of); err != nil {
		return nil, err
	}
	if len(f.statistics) == maxStatistics {
		return nil, fmt.Errorf("it has more than the limit of %d calls of mean, std, median and quantile", maxStatistics)
	}
	f.statistics = append(f.statistics, s)
	return func(row int) value {
		if f.grouped {
			return s.ofGroup[f.groups[row]]
		}
		return s.result
	}, nil
}

// shareOf evaluates the second argument of quantile.
func (f *Filter) shareOf(node ast.Node) (float64, error) {
	alone := newFilter(f.source)
	alone.patternSize = f.patternSize
	share, err := alone.compileAs(number, node)
	if err != nil {
		return 0, err
	}
	f.patternSize = alone.patternSize
	var v value
	if len(alone.columns)+len(alone.statistics) == 0 {
		err = alone.guard(context.Background(), func() { v = share(0) })
	}
	if err != nil || v.kind == absent || v.float() < 0 || v.float() > 1 {
		return 0, fmt.Errorf("the share in quantile must be a number from 0 to 1, not %s", f.show(node))
	}
	return v.float(), nil
}
