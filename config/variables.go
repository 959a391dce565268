package config

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/geohost/geohost/internal/params"
)

const envPrefix = "GEOHOST_"

func variablePath(name string) []string {
	return strings.Split(strings.ToLower(strings.TrimPrefix(name, envPrefix)), "__")
}

// meansKey reports whether a variable is meant for the pipeline. Others share
// the prefix: installers set GEOHOST_HOME, and Kubernetes sets GEOHOST_PORT for a
// service of that name. A slip of one letter counts as meant, so that it is refused.
func meansKey(name, value string) bool {
	path := variablePath(name)
	for field := range reflect.TypeFor[Pipeline]().Fields() {
		key := keyOf(field)
		if !params.WithinOneEdit(path[0], key) {
			continue
		}
		// GEOHOST_DATA=/srv/data and GEOHOST_JOBS=4 cannot be whole sections.
		return len(path) > 1 || !isSection(field.Type) || isCollection(value)
	}
	return false
}

// isSection reports whether t holds entries that have keys of their own.
func isSection(t reflect.Type) bool {
	return (t.Kind() == reflect.Map || t.Kind() == reflect.Slice) && t.Elem().Kind() == reflect.Struct
}

// isCollection reports whether text is a YAML mapping or list, or starts as one.
func isCollection(text string) bool {
	tree, _ := parseYAML([]byte(text))
	_, isMapping := tree.(map[string]any)
	_, isList := tree.([]any)
	return isMapping || isList || strings.IndexAny(text, "{[") == 0
}

func mergeVariables(variables, tree map[string]any) error {
	for _, name := range sortedKeys(variables) {
		if err := override(tree, variablePath(name), fmt.Sprint(variables[name])); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
