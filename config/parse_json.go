package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
)

// parseJSON returns the tree of text. Unlike [json.Unmarshal], it refuses a repeated key.
func parseJSON(text []byte) (any, error) {
	// Checking the syntax first also bounds the depth, and refuses a second value.
	err := json.Unmarshal(text, new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", lineAt(text, max(int(syntax.Offset)-1, 0)), err)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	tree, err := jsonTree(decoder)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", lineAt(text, int(decoder.InputOffset())), err)
	}
	return tree, nil
}

// jsonTree reads the next value.
func jsonTree(decoder *json.Decoder) (any, error) {
	token, err := decoder.Token()
	switch token := token.(type) {
	case json.Delim:
		if token == '{' {
			return jsonObject(decoder)
		}
		return jsonArray(decoder)
	case json.Number:
		value, err := strconv.ParseFloat(token.String(), 64)
		if err != nil {
			return nil, fmt.Errorf("the number %.80s is too large", token)
		}
		return literal{token.String(), value}, nil
	}
	return token, err
}

// jsonObject reads what follows an opening brace.
func jsonObject(decoder *json.Decoder) (any, error) {
	entries := map[string]any{}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		name, _ := token.(string)
		if _, repeated := entries[name]; repeated {
			return nil, fmt.Errorf("the key %.80q is repeated; keep one", name)
		}
		if entries[name], err = jsonTree(decoder); err != nil {
			return nil, err
		}
	}
	_, err := decoder.Token()
	return entries, err
}

// jsonArray reads what follows an opening bracket.
func jsonArray(decoder *json.Decoder) (any, error) {
	items := []any{}
	for decoder.More() {
		item, err := jsonTree(decoder)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	_, err := decoder.Token()
	return items, err
}
