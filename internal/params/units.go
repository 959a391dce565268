package params

import (
	"fmt"
	"reflect"
	"strings"
	"unicode"

	"github.com/geohost/geohost/sdk"
)

// IsRadius reports whether a job's parameter is a distance in its oracle's metric, and so may carry a unit.
func IsRadius(name string, t sdk.ParamType) bool {
	return (name == "r" || name == "radius") && (t == sdk.FloatParam || t == sdk.FloatsParam)
}

// SplitUnits takes apart a number, or a list of them, of which some carry a unit, as in "500m,2".
// It returns the text of each, and the value without its units. For any other value texts is nil.
func SplitUnits(value any) (texts []string, bare string) {
	list := listOf(value)
	var numbers []string
	anyUnit := false
	for i := range list.Len() {
		text := strings.TrimSpace(fmt.Sprint(list.Index(i).Interface()))
		number := text
		if _, err := toFloat(text); err != nil {
			number, anyUnit = strings.TrimRightFunc(text, unicode.IsLetter), true
		}
		if _, err := toFloat(number); err != nil {
			return nil, ""
		}
		texts, numbers = append(texts, text), append(numbers, number)
	}
	if !anyUnit {
		return nil, ""
	}
	return texts, strings.Join(numbers, ",")
}

// listOf returns a list as it is, text as the items between its commas, and anything else as a list of one.
// The values of a column, which is how Python sends any array, count as a list.
func listOf(value any) reflect.Value {
	if a, ok := value.(sdk.Attribute); ok && a.Texts != nil {
		value = a.Texts
	} else if ok {
		value = a.Numbers
	}
	if text, ok := value.(string); ok {
		if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
			text = text[1 : len(text)-1]
		}
		value = strings.Split(text, ",")
	}
	if list := reflect.ValueOf(value); list.Kind() == reflect.Slice {
		return list
	}
	return reflect.ValueOf([]any{value})
}
