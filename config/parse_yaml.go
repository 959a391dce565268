package config

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// parseYAML returns the tree of the one document in text that is not empty, or nil if there is none.
func parseYAML(text []byte) (tree any, err error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if err == io.EOF {
			return tree, nil
		}
		if err != nil {
			return nil, withHint(err)
		}
		// Decoding refuses repeated keys, and aliases that loop or multiply without bound.
		var content any
		if err := document.Decode(&content); err != nil {
			return nil, err
		}
		if content == nil {
			continue
		}
		if tree != nil {
			return nil, fmt.Errorf("line %d: a second YAML document starts here, but a pipeline is one; merge them, or give each a file", document.Line)
		}
		tree, err = yamlTree(document.Content[0])
		if err != nil {
			return nil, err
		}
	}
}

// withHint adds the usual causes to the library's least telling error.
func withHint(err error) error {
	if strings.Contains(err.Error(), "cannot start any token") {
		return fmt.Errorf("%w; indent with spaces, not tabs, and quote text that starts with @, %% or `", err)
	}
	return err
}

func yamlTree(node *yaml.Node) (tree any, err error) {
	switch node.Kind {
	case yaml.MappingNode:
		return yamlMapping(node)
	case yaml.SequenceNode:
		items := make([]any, len(node.Content))
		for i, item := range node.Content {
			if items[i], err = yamlTree(item); err != nil {
				return nil, err
			}
		}
		return items, nil
	case yaml.AliasNode:
		return yamlTree(node.Alias)
	}
	return yamlScalar(node)
}

// yamlMapping takes every key as the text that was written, and follows merge keys.
func yamlMapping(node *yaml.Node) (tree any, err error) {
	for i := 0; i < len(node.Content); i += 2 {
		if key := node.Content[i]; key.Kind == yaml.ScalarNode && key.ShortTag() != "!!merge" {
			key.Tag = "!!str"
		}
	}
	var children map[string]yaml.Node
	if err := node.Decode(&children); err != nil {
		return nil, err
	}
	entries := map[string]any{}
	for name, child := range children {
		if entries[name], err = yamlTree(&child); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// zeroPadded matches the numbers that YAML 1.1, and so the library, takes for octal.
var zeroPadded = regexp.MustCompile(`^[-+]?0[0-9]+$`)

func yamlScalar(node *yaml.Node) (any, error) {
	var value any
	if err := node.Decode(&value); err != nil {
		return nil, err
	}
	switch value.(type) {
	case nil, string:
		return value, nil
	case time.Time:
		return node.Value, nil // No key takes a date.
	}
	digits := strings.ReplaceAll(node.Value, "_", "")
	if !zeroPadded.MatchString(digits) {
		return literal{node.Value, value}, nil
	}
	if whole, err := strconv.Atoi(digits); err == nil {
		return literal{node.Value, whole}, nil
	}
	large, err := strconv.ParseFloat(digits, 64)
	return literal{node.Value, large}, err
}
