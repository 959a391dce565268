package npy

import (
	"regexp"
	"strconv"
	"strings"
)

// maxNesting bounds the brackets around a value, and so recursion.
const maxNesting = 64

// literal is a Python string, whole number, list or tuple, which is all that describes a structured type.
type literal struct {
	// kind is '[' for a list, '(' for a tuple, '"' for a string and '0' for a number.
	kind  byte
	text  string
	items []literal
}

var numberPattern = regexp.MustCompile(`^(\d+)L?`)

// parseLiteral reads the value that text starts with, and returns what follows it.
func parseLiteral(text string, depth int) (value literal, rest string, ok bool) {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "u'") || strings.HasPrefix(text, `u"`) { // Python 2 marks Unicode so.
		text = text[1:]
	}
	switch {
	case text == "" || depth > maxNesting:
		return literal{}, "", false
	case text[0] == '[':
		return parseItems(text, "]", depth)
	case text[0] == '(':
		return parseItems(text, ")", depth)
	case text[0] == '\'' || text[0] == '"':
		return parseString(text)
	}
	number := numberPattern.FindStringSubmatch(text)
	if number == nil {
		return literal{}, "", false
	}
	return literal{kind: '0', text: number[1]}, text[len(number[0]):], true
}

func parseItems(text, closing string, depth int) (list literal, rest string, ok bool) {
	list.kind, rest = text[0], text[1:]
	for {
		if after, closed := strings.CutPrefix(strings.TrimSpace(rest), closing); closed {
			return list, after, true
		}
		var item literal
		if item, rest, ok = parseLiteral(rest, depth+1); !ok {
			return literal{}, "", false
		}
		list.items = append(list.items, item)
		rest = strings.TrimPrefix(strings.TrimSpace(rest), ",")
	}
}

func parseString(text string) (value literal, rest string, ok bool) {
	quote, rest := text[0], text[1:]
	var decoded strings.Builder
	for rest != "" && rest[0] != quote {
		r, _, tail, err := strconv.UnquoteChar(rest, quote)
		if err != nil {
			return literal{}, "", false
		}
		decoded.WriteRune(r)
		rest = tail
	}
	rest, ok = strings.CutPrefix(rest, string(quote))
	return literal{kind: '"', text: decoded.String()}, rest, ok
}
