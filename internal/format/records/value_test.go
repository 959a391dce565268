package records

import (
	"math"
	"testing"
)

func TestEveryMarkOfAMissingNumberIsNaN(t *testing.T) {
	for _, mark := range []string{"", "NA", "n/a", "NULL", "None", "#N/A", "#DIV/0!"} {
		if value, ok := parseValue(mark); !ok || !math.IsNaN(value.Float()) {
			t.Errorf("%q gave %v, %v", mark, value, ok)
		}
	}
	if _, ok := parseValue("nothing"); ok {
		t.Error("a word passed for a number")
	}
}
