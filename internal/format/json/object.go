package json

import (
	"bytes"
	"encoding/json"
)

// object is the members of a JSON object in their order, each value as its text.
type object []member

type member struct {
	key   string
	value json.RawMessage
}

// parseObject splits valid JSON. It returns nil for anything but an object.
func parseObject(text []byte) (o object) {
	tokens := json.NewDecoder(bytes.NewReader(text))
	if first, _ := tokens.Token(); first != json.Delim('{') {
		return nil
	}
	for tokens.More() {
		token, _ := tokens.Token() // Decode fails after it does.
		key, _ := token.(string)
		var value json.RawMessage
		if tokens.Decode(&value) != nil {
			break
		}
		o = append(o, member{key, value})
	}
	return o
}

// get returns nil if there is no such member.
func (o object) get(key string) []byte {
	for _, m := range o {
		if m.key == key {
			return m.value
		}
	}
	return nil
}

func (o *object) set(key string, value []byte) {
	for i, m := range *o {
		if m.key == key {
			(*o)[i].value = value
			return
		}
	}
	*o = append(*o, member{key, value})
}

// appendTo appends the object on one line.
func (o object) appendTo(buf []byte) []byte {
	buf = append(buf, '{')
	for i, m := range o {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = m.appendTo(buf)
	}
	return append(buf, '}')
}

func (m member) appendTo(buf []byte) []byte {
	key, _ := json.Marshal(m.key) // Any string can be encoded.
	return appendCompact(append(append(buf, key...), ':'), m.value)
}

func appendCompact(buf, valid []byte) []byte {
	out := bytes.NewBuffer(buf)
	_ = json.Compact(out, valid) // The parser has accepted it.
	return out.Bytes()
}

// extended returns the text of an object with more members. Any other value counts as an empty object.
func extended(text, members []byte) []byte {
	out := []byte("{")
	if bytes.HasPrefix(text, out) {
		out = bytes.TrimSuffix(appendCompact(nil, text), []byte("}"))
	}
	if len(out) > len("{") && len(members) > 0 {
		out = append(out, ',')
	}
	return append(append(out, members...), '}')
}
