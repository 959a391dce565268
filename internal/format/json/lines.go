package json

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"

	"github.com/parquet-go/jsonlite"
	"golang.org/x/text/transform"

	"github.com/geohost/geohost/internal/format/decode"
)

// recordSeparator starts each text of a JSON text sequence (RFC 7464, and RFC 8142 for GeoJSON).
const recordSeparator = '\x1e'

// nullLine takes the place of a broken line.
const nullLine = "null\n"

// sniffedLines is how many leading lines tell whether a file has a row on each.
const sniffedLines = 8

// lineFilter puts null in the place of each line, or each text of a sequence, that is not JSON.
type lineFilter struct {
	source    *bufio.Reader
	delimiter byte
	// named is true if the file's extension says JSON Lines.
	named   bool
	started bool
	// passThrough is set once the input turns out not to be in lines. The rest is then left as it is.
	passThrough bool
	// deferred is true if the reader replaces broken lines itself, which it can do on all cores.
	deferred bool
	ready    bytes.Buffer
	err      error
}

// withoutBrokenLines returns a reader in which each invalid line is replaced by null. It leaves a
// file whose values span lines unchanged, since the extent of any damage cannot be known there.
func withoutBrokenLines(in io.Reader, named bool) *lineFilter {
	return &lineFilter{source: bufio.NewReader(in), delimiter: '\n', named: named}
}

// leavesBrokenLines reports whether the reader has to replace them. It is settled by the first Read.
func (f *lineFilter) leavesBrokenLines() bool {
	return f != nil && f.deferred && !f.passThrough && f.delimiter == '\n'
}

// resumeFilter returns a filter for the rest of an input that is known to be in lines.
func resumeFilter(rest io.Reader) io.Reader {
	return &lineFilter{source: bufio.NewReader(rest), delimiter: '\n', started: true}
}

func (f *lineFilter) Read(p []byte) (int, error) {
	if !f.started {
		f.start()
	}
	for f.ready.Len() == 0 {
		switch {
		case f.err != nil:
			return 0, f.err
		case f.passThrough || f.leavesBrokenLines():
			return f.source.Read(p)
		}
		f.put(f.line())
	}
	return f.ready.Read(p)
}

// start decides from the first lines whether the input has one value on each line.
func (f *lineFilter) start() {
	f.started = true
	if first, _ := f.source.Peek(1); len(first) == 1 && first[0] == recordSeparator {
		f.delimiter = recordSeparator
		return
	}
	var lines [][]byte
	whole := 0
	for len(lines) < sniffedLines && f.err == nil && !f.passThrough {
		line := f.line()
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		lines = append(lines, line)
		if isWhole(line) {
			whole++
		}
	}
	inLines := f.named && whole > 0 || 2*whole >= len(lines)
	if !inLines || len(lines) > 0 && opensValue(lines[0]) {
		f.passThrough = true
	}
	for _, line := range lines {
		f.put(line)
	}
}

// line returns the next line with its delimiter. One that is too long ends the filtering.
func (f *lineFilter) line() (line []byte) {
	for len(line) <= decode.MaxLine {
		part, err := f.source.ReadSlice(f.delimiter)
		line = append(line, part...)
		if err != bufio.ErrBufferFull {
			f.err = err
			return line
		}
	}
	f.passThrough = true
	return line
}

func (f *lineFilter) put(line []byte) {
	if f.passThrough || isWhole(line) {
		f.ready.Write(line)
	} else {
		f.ready.WriteString(nullLine)
	}
}

// opensValue reports whether a line ends as the first line of indented JSON does.
func opensValue(line []byte) bool {
	line = bytes.TrimSpace(line)
	return bytes.HasSuffix(line, []byte("[")) || bytes.HasSuffix(line, []byte("{"))
}

// isValid is json.Valid, made faster for text too short to nest deeply, as jsonlite has no limit on depth.
func isValid(text []byte) bool {
	const short = 10_000 // encoding/json allows this depth.
	if len(text) <= short {
		return jsonlite.Valid(string(text))
	}
	return json.Valid(text)
}

// isWhole reports whether a line holds nothing but whole objects and arrays.
func isWhole(line []byte) bool {
	line = bytes.Trim(line, " \t\r\n"+string(recordSeparator))
	if len(line) == 0 || (line[0] == '{' || line[0] == '[') && isValid(line) {
		return true
	}
	values := json.NewDecoder(transform.NewReader(bytes.NewReader(line), new(nonFinite)))
	for {
		var value json.RawMessage
		if err := values.Decode(&value); err != nil {
			return err == io.EOF
		}
		if value[0] != '{' && value[0] != '[' {
			return false
		}
	}
}
