package write

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

var plainNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// delimited encodes rows as lines of text under a header, quoted as in RFC 4180.
type delimited struct {
	blocks    blockWriter
	delimiter byte
	headless  bool
	// unguarded leaves text that starts like a formula as it is. Otherwise guarded counts such cells.
	unguarded bool
	guarded   atomic.Int64
}

// guardsFormulas is an encoder whose files a spreadsheet may open.
type guardsFormulas interface{ disableGuard() }

func (d *delimited) disableGuard() { d.unguarded = true }

// Notes says how many cells the guard against formulas has changed.
func (d *delimited) Notes() []setting.Message {
	count := d.guarded.Load()
	if count == 0 {
		return nil
	}
	return []setting.Message{setting.Messagef("an apostrophe was put before text that a spreadsheet would run as a formula, in %d of the cells; "+
		"%s writes them unchanged", count, setting.NoFormulaGuard)}
}

func newCSV(out sink, shape Shape) encoder {
	return &delimited{blocks: blockWriter{out: out}, delimiter: ',', headless: shape.Unnamed}
}

func newTSV(out sink, shape Shape) encoder {
	return &delimited{blocks: blockWriter{out: out}, delimiter: '\t', headless: shape.Unnamed}
}

func (d *delimited) begin(t sdk.Table) error {
	if d.headless {
		return nil
	}
	header := make(sdk.Table, len(t))
	for i, column := range t {
		header[i].Cells = sdk.Strings{column.Name}
	}
	return d.rows(header)
}

func (d *delimited) rows(t sdk.Table) error { return d.blocks.write(asText(t), d.appendRows) }

func (d *delimited) end() error { return nil }

func (d *delimited) appendRows(buf []byte, t sdk.Table, from, to int) []byte {
	// An exact answer equals its lower and upper bounds, so the text of the latest float is cached.
	var lastBits uint64
	var lastFrom, lastTo int
	for row := from; row < to; row++ {
		lineStart := len(buf)
		for i := range t {
			column := &t[i]
			if i > 0 {
				buf = append(buf, d.delimiter)
			}
			if column.Absent != nil && column.Absent[row] {
				buf = d.appendText(buf, column.AbsentText)
				continue
			}
			switch cells := column.Cells.(type) {
			case sdk.Floats:
				if bits := math.Float64bits(cells[row]); bits == lastBits && lastTo > 0 {
					buf = append(buf, buf[lastFrom:lastTo]...)
				} else {
					lastBits, lastFrom = bits, len(buf)
					buf = appendFloat(buf, cells[row])
					lastTo = len(buf)
				}
			case sdk.Ints:
				buf = appendInt(buf, cells[row])
			case sdk.Bools:
				buf = strconv.AppendBool(buf, cells[row])
			case sdk.Strings:
				buf = d.appendText(buf, cells[row])
			case decode.Cells: // An angle may start with a sign, but is no formula.
				buf = d.appendCell(buf, cells.Strings[row], "")
			}
		}
		if len(buf) == lineStart {
			buf = append(buf, `""`...) // readers skip a blank line
		}
		buf = append(buf, '\n')
	}
	return buf
}

func (d *delimited) appendText(buf []byte, text string) []byte {
	if text != "" && !d.unguarded && startsLikeFormula(text) {
		d.guarded.Add(1)
		return d.appendCell(buf, text, "'")
	}
	return d.appendCell(buf, text, "")
}

// appendCell appends text after a prefix, in quotes if it needs them.
func (d *delimited) appendCell(buf []byte, text, prefix string) []byte {
	if text == "" && d.delimiter == ' ' {
		return append(buf, "nan"...) // Between blanks, an empty cell would be none.
	}
	if text == "" {
		return buf
	}
	// Unquoted, a leading # or / could pass for a comment.
	quoted := text[0] == '#' || text[0] == '/' || strings.IndexByte(text, d.delimiter) >= 0 || strings.ContainsAny(text, "\"\r\n") ||
		d.delimiter == ' ' && strings.ContainsAny(text, "\t,;")
	if quoted {
		buf = append(buf, '"')
	}
	buf = append(buf, prefix...)
	if !quoted {
		return append(buf, text...)
	}
	return append(append(buf, strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// startsLikeFormula reports whether a spreadsheet might run text, which is not empty.
func startsLikeFormula(text string) bool {
	return strings.IndexByte("=+-@\t\r", text[0]) >= 0 && !plainNumber.MatchString(text)
}
