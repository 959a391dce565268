package params

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// NamesColumns reports whether a parameter of that type names columns of the data.
func NamesColumns(t sdk.ParamType) bool { return t == sdk.ColumnParam || t == sdk.ColumnsParam }

// Attributes returns the one or more columns that a parameter's value holds. It is nil for any other value.
func Attributes(value any) []sdk.Attribute {
	if single, ok := value.(sdk.Attribute); ok {
		return []sdk.Attribute{single}
	}
	list, _ := value.([]sdk.Attribute)
	return list
}

// HasValues reports whether a column is more than a name.
func HasValues(a sdk.Attribute) bool { return a.Numbers != nil || a.Texts != nil }

// MapAttributes returns a copy of bound in which replace has been applied to each column, either of the queries or of
// the source. Its error is an [*Error].
func MapAttributes(declared []sdk.Param, bound sdk.Params, ofQueries bool,
	replace func(sdk.Param, sdk.Attribute) (sdk.Attribute, error),
) (_ sdk.Params, err error) {
	bound = maps.Clone(bound)
	for _, p := range declared {
		list := slices.Clone(Attributes(bound[p.Name]))
		if list == nil || p.OfQueries != ofQueries {
			continue
		}
		for i := range list {
			if list[i], err = replace(p, list[i]); err != nil {
				return nil, &Error{p.Name, err}
			}
		}
		if p.Type == sdk.ColumnParam {
			bound[p.Name] = list[0]
		} else {
			bound[p.Name] = list
		}
	}
	return bound, nil
}

// toColumn takes a column's name, which may hold a comma, or its position, or an [sdk.Attribute] with its values.
func toColumn(value any) (sdk.Attribute, error) {
	switch v := value.(type) {
	case sdk.Attribute:
		return v, nil
	case string:
		if v != "" {
			return sdk.Attribute{Name: v}, nil
		}
	}
	position, err := toInt(value)
	if err != nil {
		return sdk.Attribute{}, Mismatch("the name of one column", value)
	}
	return sdk.Attribute{Name: strconv.FormatInt(position, 10)}, nil
}

func toColumns(value any) ([]sdk.Attribute, error) {
	if given := Attributes(value); len(given) > 0 {
		return given, nil
	}
	list := listOf(value)
	if list.Len() == 0 {
		return nil, errors.New("want at least one column, got an empty list")
	}
	var columns []sdk.Attribute
	for i := range list.Len() {
		column, err := toColumn(list.Index(i).Interface())
		if err != nil {
			return nil, err
		}
		if _, wasSplit := value.(string); wasSplit {
			column.Name = strings.TrimSpace(column.Name)
		}
		if slices.ContainsFunc(columns, func(other sdk.Attribute) bool { return other.Name == column.Name }) {
			return nil, fmt.Errorf("the column %q is named twice", column.Name)
		}
		columns = append(columns, column)
	}
	return columns, nil
}
