package write

import (
	"encoding/json"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// jsonLines encodes each row as an object on a line of its own.
type jsonLines struct {
	blocks blockWriter
	keys   jsonKeys
}

func newJSONL(out sink, _ Shape) encoder { return &jsonLines{blocks: blockWriter{out: out}} }

func (j *jsonLines) begin(t sdk.Table) error {
	j.keys = keysOf(t)
	return nil
}

func (j *jsonLines) rows(t sdk.Table) error { return j.blocks.write(t, j.appendRows) }

func (j *jsonLines) end() error { return nil }

func (j *jsonLines) appendRows(buf []byte, t sdk.Table, from, to int) []byte {
	for row := from; row < to; row++ {
		buf = append(j.keys.appendMembers(append(buf, '{'), t, row), "}\n"...)
	}
	return buf
}

// jsonKeys holds what comes before each column's value in an object.
type jsonKeys []string

func keysOf(t sdk.Table) (keys jsonKeys) {
	before := ""
	for _, name := range distinctNames(t) {
		keys = append(keys, before+string(appendJSONString(nil, name))+":")
		before = ","
	}
	return keys
}

// appendMembers appends a row as the members of an object, without its braces.
func (k jsonKeys) appendMembers(buf []byte, t sdk.Table, row int) []byte {
	for i, column := range t {
		buf = append(buf, k[i]...)
		if column.Absent != nil && column.Absent[row] {
			buf = append(buf, "null"...)
			continue
		}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			buf = appendJSONFloat(buf, cells[row])
		case sdk.Ints:
			buf = appendInt(buf, cells[row])
		case sdk.Bools:
			buf = strconv.AppendBool(buf, cells[row])
		case sdk.Strings:
			buf = appendJSONString(buf, cells[row])
		case quotedIfWide:
			buf = cells.appendJSON(buf, row)
		case decode.Cells:
			buf = appendJSONValue(buf, cells.Strings[row], cells.Type)
		}
	}
	return buf
}

// jsonMembers returns a function that appends a row of t as the members of an object.
func jsonMembers(t sdk.Table) func(buf []byte, row int) []byte {
	keys := keysOf(t)
	return func(buf []byte, row int) []byte { return keys.appendMembers(buf, t, row) }
}

func appendJSONString(buf []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // Any string can be encoded.
	return append(buf, quoted...)
}

func isJSONNumber(text string) bool {
	return text != "" && (text[0] == '-' || text[0] >= '0' && text[0] <= '9') && json.Valid([]byte(text))
}
