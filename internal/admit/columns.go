package admit

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// withDataColumns makes a kind that declares its data's columns refuse any other number of them.
func withDataColumns(name string, kind sdk.OracleKind) sdk.OracleKind {
	open, want := kind.Open, kind.DataColumns
	if len(want) == 0 || !kind.Data || open == nil {
		kind.DataColumns = nil
		return kind
	}
	kind.Open = func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
		if got := req.Data.Points.Dim; got != len(want) {
			return nil, sdk.Errorf(sdk.ErrInvalid, "%s takes %d columns (%s), not %d", name, len(want), strings.Join(want, ", "), got)
		}
		return open(ctx, req)
	}
	return kind
}

// withColumns makes an algorithm that declares its columns fail when it emits others.
func withColumns(name string, kind sdk.AlgorithmKind) sdk.AlgorithmKind {
	run, want := kind.Run, kind.Columns
	if len(want) == 0 || run == nil {
		return kind
	}
	kind.Run = func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		var fault error
		err := run(ctx, req, func(table sdk.Table) error {
			if !Fits(want, table) {
				fault = fmt.Errorf("%s is at fault: it declares the columns %s, but gave %s", name, Headings(want), Headings(table))
				return fault
			}
			return emit(table)
		})
		if fault != nil {
			return fault // The algorithm may have dropped it.
		}
		return err
	}
	return kind
}

// Fits reports whether a table has the declared names and types, in order.
func Fits(declared, table sdk.Table) bool {
	return slices.EqualFunc(declared, table, func(want, got sdk.Column) bool {
		return want.Name == got.Name && (want.Cells == nil || reflect.TypeOf(want.Cells) == reflect.TypeOf(got.Cells))
	})
}

// Headings lists a table's columns with their types, as in "query (int), gap (float)".
func Headings(table sdk.Table) string {
	headings := make([]string, len(table))
	for i, column := range table {
		headings[i] = column.Name
		switch column.Cells.(type) {
		case sdk.Floats:
			headings[i] += " (float)"
		case sdk.Ints:
			headings[i] += " (int)"
		case sdk.Bools:
			headings[i] += " (bool)"
		case sdk.Strings:
			headings[i] += " (string)"
		}
	}
	return strings.Join(headings, ", ")
}
