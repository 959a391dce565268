package config

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestAnOpenOracleTakesOnlyItsKind(t *testing.T) {
	validate := func(oracle Oracle) error {
		oracle.Kind, oracle.Open = "points.index", struct{ sdk.Oracle }{}
		return (&Pipeline{Oracles: map[string]Oracle{"lent": oracle}}).Validate()
	}
	if err := validate(Oracle{}); err != nil {
		t.Error(err)
	}
	for _, oracle := range []Oracle{{Data: "rows"}, {Units: "m"}, {From: []string{"other"}}, {With: map[string]any{"k": 1}}} {
		if err := validate(oracle); err == nil || !strings.Contains(err.Error(), "open already") {
			t.Errorf("%+v: got %v", oracle, err)
		}
	}
}
