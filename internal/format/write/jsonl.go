package write

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/geohost/geohost/sdk"
)

// jsonLines encodes each row as an object on a line of its own.
type jsonLines struct {
	blocks blockWriter
	// keys holds what comes before each column's value.
	keys []string
}

func newJSONL(out sink) encoder { return &jsonLines{blocks: blockWriter{out: out}} }

func (j *jsonLines) begin(t sdk.Table) error {
	before := "{"
	for _, name := range distinctNames(t) {
		j.keys = append(j.keys, before+string(appendJSONString(nil, name))+":")
		before = ","
	}
	return nil
}

func (j *jsonLines) rows(t sdk.Table) error { return j.blocks.write(t, j.appendRows) }

func (j *jsonLines) end() error { return nil }

func (j *jsonLines) appendRows(buf []byte, t sdk.Table, from, to int) []byte {
	for row := from; row < to; row++ {
		for i, column := range t {
			buf = append(buf, j.keys[i]...)
			if column.Absent != nil && column.Absent[row] {
				buf = append(buf, "null"...)
				continue
			}
			switch cells := column.Cells.(type) {
			case sdk.Floats:
				if x := cells[row]; math.IsInf(x, 0) || math.IsNaN(x) {
					buf = append(appendFloat(append(buf, '"'), x), '"')
				} else {
					buf = appendFloat(buf, x)
				}
			case sdk.Ints:
				buf = appendInt(buf, cells[row])
			case sdk.Bools:
				buf = strconv.AppendBool(buf, cells[row])
			case sdk.Strings:
				buf = appendJSONString(buf, cells[row])
			}
		}
		buf = append(buf, "}\n"...)
	}
	return buf
}

func appendJSONString(buf []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // Any string can be encoded.
	return append(buf, quoted...)
}
