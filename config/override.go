package config

import (
	"reflect"
	"strconv"
	"strings"
)

// override sets the key at path in tree from text. koanf alone would replace a
// whole list; this reaches into one, and an index one past its end appends.
func override(tree map[string]any, path []string, text string) error {
	_, err := assign(tree, reflect.TypeFor[Pipeline](), "", path, text)
	return err
}

// assign returns node, which is found at key and fits t, with path set beneath it.
func assign(node any, t reflect.Type, key string, path []string, text string) (any, error) {
	if len(path) == 0 {
		return parseText(t, key, text)
	}
	name := path[0]
	if t.Kind() == reflect.Slice {
		items, _ := node.([]any)
		i, err := strconv.Atoi(name)
		if err != nil || i < 0 || i > len(items) {
			return nil, invalid(join(key, name), "want a position from 0 to %d; the last one appends", len(items))
		}
		if i == len(items) {
			items = append(items, nil)
		}
		items[i], err = assign(items[i], t.Elem(), join(key, name), path[1:], text)
		return items, err
	}

	entries, _ := node.(map[string]any)
	if entries == nil {
		entries = map[string]any{}
	}
	_, isList := node.([]any)
	switch {
	case t.Kind() == reflect.Struct:
		field, err := fieldNamed(t, name, key)
		if err != nil {
			return nil, err
		}
		t = field.Type
	case t.Kind() == reflect.Map:
		name, t = existingName(entries, name), t.Elem()
	case isList && len(path) == 1:
		return assign(node, reflect.TypeFor[[]string](), key, path, text)
	default:
		return nil, invalid(join(key, name), "%s holds a value, not further keys", key)
	}
	var err error
	entries[name], err = assign(entries[name], t, join(key, name), path[1:], text)
	return entries, err
}

// existingName finds name among entries whatever its case, which variables do not keep.
func existingName(entries map[string]any, name string) string {
	if _, exact := entries[name]; !exact {
		for _, existing := range sortedKeys(entries) {
			if strings.EqualFold(existing, name) {
				return existing
			}
		}
	}
	return name
}

// parseText reads text as a t. Mappings and lists are YAML, and a list needs no
// brackets. Other text stays as it is, so that a column may be called 007 or null.
func parseText(t reflect.Type, key, text string) (any, error) {
	var node any = text
	if t == reflect.TypeFor[Box]() && !strings.ContainsAny(text, "[,") {
		node = strings.TrimSpace(text) // One length, or "none".
	} else if t.Kind() == reflect.Slice && !strings.HasPrefix(text, "[") {
		items := []any{}
		for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
			items = append(items, strings.TrimSpace(item))
		}
		node = items
	} else if t.Kind() == reflect.Slice || t.Kind() == reflect.Map || t.Kind() == reflect.Struct {
		var err error
		if node, err = parseYAML([]byte(text)); err != nil {
			return nil, invalid(key, "%w", err)
		}
	}
	return node, decode(reflect.New(t).Elem(), node, key)
}
