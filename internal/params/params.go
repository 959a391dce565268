// Package params turns text and configuration values into a kind's typed
// parameters, and words the errors for wrong names and types.
package params

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// Error is a fault in one parameter. It wraps [sdk.ErrInvalid].
type Error struct {
	Name string
	Err  error
}

func (e *Error) Error() string   { return e.Name + ": " + e.Err.Error() }
func (e *Error) Unwrap() []error { return []error{sdk.ErrInvalid, e.Err} }

// Bind checks given against what kind declares, and fills in the defaults.
// A nil value counts as not given. Its error is an [*Error].
func Bind(kind string, declared []sdk.Param, given map[string]any) (sdk.Params, error) {
	var names []string
	for _, p := range declared {
		names = append(names, p.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(names, name) {
			return nil, &Error{name, Unknown(kind+" parameter", name, names)}
		}
	}
	bound := sdk.Params{}
	for _, p := range declared {
		value := given[p.Name]
		if value == nil && p.Required {
			return nil, &Error{p.Name, fmt.Errorf("required by %s", kind)}
		}
		if value == nil {
			value = p.Default
		}
		if value == nil {
			continue
		}
		if p.Type == sdk.StringParam && len(p.Choices) == 0 {
			value = withCommas(value)
		}
		typed, err := Convert(p.Type, value)
		if text, ok := typed.(string); ok && len(p.Choices) > 0 && !slices.Contains(p.Choices, text) {
			err = Unknown("value", text, p.Choices)
		}
		if err != nil {
			return nil, &Error{p.Name, err}
		}
		bound[p.Name] = typed
	}
	return bound, nil
}

// Convert returns value as the Go type that [sdk.Params] holds for t. Text is
// parsed, a list being separated by commas. Nothing is rounded, and NaN is refused.
func Convert(t sdk.ParamType, value any) (any, error) {
	switch t {
	case sdk.FloatParam:
		return toFloat(value)
	case sdk.FloatsParam:
		return toFloats(value)
	case sdk.IntParam:
		return toInt(value)
	case sdk.BoolParam:
		return toBool(value)
	case sdk.ColumnParam:
		return toColumn(value)
	case sdk.ColumnsParam:
		return toColumns(value)
	case sdk.StringParam:
		if text, ok := value.(string); ok {
			return text, nil
		}
		return nil, Mismatch("text in quotes", value)
	}
	return nil, fmt.Errorf("declared with the unknown type %q", t)
}

// Mismatch returns the error for a value that is not the wanted sort of thing.
func Mismatch(want string, got any) error {
	if Attributes(got) != nil {
		return fmt.Errorf("want %s, got a list", want)
	}
	switch v := reflect.ValueOf(got); v.Kind() {
	case reflect.Invalid:
		return fmt.Errorf("want %s, got nothing", want)
	case reflect.Map:
		return fmt.Errorf("want %s, got a mapping", want)
	case reflect.Slice:
		return fmt.Errorf("want %s, got a list", want)
	case reflect.String:
		return fmt.Errorf("want %s, got the text %.80q", want, got)
	}
	return fmt.Errorf("want %s, got %v", want, got)
}

// withCommas returns a list of texts as a flag has it, and any other value as it is.
func withCommas(value any) any {
	if reflect.ValueOf(value).Kind() != reflect.Slice {
		return value
	}
	list := listOf(value)
	texts := make([]string, list.Len())
	for i := range texts {
		text, isText := list.Index(i).Interface().(string)
		if !isText {
			return value
		}
		texts[i] = text
	}
	return strings.Join(texts, ",")
}

func toFloat(value any) (float64, error) {
	x := math.NaN()
	switch v := reflect.ValueOf(value); {
	case v.CanFloat():
		x = v.Float()
	case v.CanInt():
		x = float64(v.Int())
	case v.CanUint():
		x = float64(v.Uint())
	case v.Kind() == reflect.String:
		if parsed, err := strconv.ParseFloat(strings.TrimSpace(v.String()), 64); err == nil {
			x = parsed
		}
	}
	if math.IsNaN(x) {
		return 0, Mismatch("a number", value)
	}
	return x, nil
}

func toFloats(value any) ([]float64, error) {
	list := listOf(value)
	if list.Len() == 0 {
		return nil, errors.New("want at least one number, got an empty list")
	}
	xs := make([]float64, list.Len())
	for i := range xs {
		var err error
		if xs[i], err = toFloat(list.Index(i).Interface()); err != nil {
			return nil, err
		}
	}
	return xs, nil
}

// maxExactInt ends the range in which a float64 stands for exactly one whole number.
const maxExactInt = 1 << 53

func toInt(value any) (int64, error) {
	switch v := reflect.ValueOf(value); {
	case v.CanInt():
		return v.Int(), nil
	case v.Kind() == reflect.String:
		if n, err := strconv.ParseInt(strings.TrimSpace(v.String()), 10, 64); err == nil {
			return n, nil
		}
	}
	x, err := toFloat(value)
	if err != nil || x != math.Trunc(x) || math.Abs(x) >= maxExactInt {
		return 0, Mismatch("a whole number", value)
	}
	return int64(x), nil
}

func toBool(value any) (bool, error) {
	switch v := value.(type) {
	case bool:
		return v, nil
	case string:
		if b, err := strconv.ParseBool(v); err == nil {
			return b, nil
		}
	}
	return false, Mismatch("true or false", value)
}
