package extxyz

import "strings"

const blanks = " \t"

// pairs returns the key=value pairs of a title, with the keys in lower case. Other words are passed over.
func pairs(title string) map[string]string {
	found := map[string]string{}
	eachPair(title, func(key, value string, _, _ int) { found[key] = value })
	return found
}

// eachPair visits the pairs of a title in order. Each was title[from:to], with any blanks before it.
func eachPair(title string, visit func(key, value string, from, to int)) {
	for rest := title; rest != ""; {
		from := len(title) - len(rest)
		var key, value string
		key, rest = cutToken(rest, blanks+"=")
		if after, isPair := strings.CutPrefix(strings.TrimLeft(rest, blanks), "="); isPair {
			value, rest = cutToken(after, blanks)
			visit(strings.ToLower(key), value, from, len(title)-len(rest))
		}
	}
}

// cutToken returns the first token of text, without its quotes or outer brackets. A bare one ends at any of stops.
func cutToken(text, stops string) (token, rest string) {
	text = strings.TrimLeft(text, blanks)
	if text == "" {
		return "", ""
	}
	if kind := strings.IndexByte(`"'{[`, text[0]); kind >= 0 {
		opener, closer := text[0], `"'}]`[kind]
		for i, depth := 1, 1; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case closer:
				depth--
				if depth == 0 {
					return text[1:i], text[i+1:]
				}
			case opener:
				depth++
			}
		}
		return text[1:], ""
	}
	if end := strings.IndexAny(text, stops); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}

// items returns the elements of an array, however it is nested and separated.
func items(value string) []string {
	return strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(blanks+",[]", r) })
}
