package config_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/setting"
)

func TestSettingsOfDataHaveTheKeysOfAPipeline(t *testing.T) {
	keys := map[string]bool{}
	for field := range reflect.TypeFor[config.Data]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		keys[key] = true
	}
	for name := setting.Cols; name <= setting.QueryWeightCol; name++ {
		if !keys[name.Key()] {
			t.Errorf("%s has the key %q, which data lacks", name, name.Key())
		}
	}
}
