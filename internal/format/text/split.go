package text

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

const (
	// blanks is the delimiter that stands for any run of spaces and tabs.
	blanks = ' '
)

var (
	errOpenQuote  = errors.New("a quote is opened and never closed")
	errAfterQuote = errors.New(`text follows a closing quote; a quote inside quotes is written ""`)
	errManyFields = fmt.Errorf("the line has more than the limit of %d columns", decode.MaxFields)
)

// dialect is how a text file marks its fields and lines.
type dialect struct {
	delimiter, lineEnd, decimal byte
	// decimalGiven is true if the user named the decimal mark. The other mark is then a thousands
	// separator.
	decimalGiven bool
	// delimiterGiven is true if the user named the delimiter. Unless it is a tab, a quote that closes
	// properly is then trusted.
	delimiterGiven bool
	// labelledWidth is the number of columns if the first holds text, else 0.
	// A line such as "#ff0000,1,2" is then a row, not a comment.
	labelledWidth int
	// width is the number of columns, or 0 where that is not yet known.
	width int
	// hasScans is true if a line with a single whole number starts another scan, as in PTS.
	hasScans bool
}

// splitter cuts text into records, and those into fields.
type splitter struct {
	dialect
	text []byte
	// isPartial is true if more text may follow, which could close an open quote.
	isPartial bool
	// The latest record is text[start:end]. Its fields last until the next call.
	start, end int
	fields     [][]byte
	unquoted   []byte
}

// next moves to the next record, past blank lines and comments, if there is one.
func (s *splitter) next() (bool, error) {
	for s.end < len(s.text) {
		if isRecord, err := s.step(); isRecord || err != nil {
			return err == nil, err
		}
	}
	return false, nil
}

// step moves over one record, blank line or comment.
func (s *splitter) step() (isRecord bool, err error) {
	s.start, s.fields = s.end, s.fields[:0]
	line := s.text[s.start:]
	if n := bytes.IndexByte(line, s.lineEnd); n >= 0 {
		line, s.end = line[:n], s.start+n+1
	} else {
		s.end = len(s.text)
	}
	if len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	switch {
	case len(line) > decode.MaxLine:
		return false, decode.ErrLongLine
	case s.ignores(line):
		return false, nil
	case bytes.IndexByte(line, '"') >= 0:
		err = s.splitWithQuotes(line)
	case s.delimiter == blanks:
		s.splitAtBlanks(line)
	default:
		s.splitPlain(line)
	}
	if len(s.fields) > decode.MaxFields {
		err = errManyFields
	}
	return true, err
}

func (s *splitter) ignores(line []byte) bool {
	line = line[s.skipPadding(line, 0):]
	switch {
	case len(line) == 0:
		return true
	case line[0] == s.delimiter:
		// A spreadsheet saves an empty row as its delimiters.
		return len(bytes.Trim(line, string([]byte{s.delimiter, ' ', '\t'}))) == 0
	case line[0] != '#':
		return line[0] == '/' && bytes.HasPrefix(line, []byte("//")) && !s.isLabelledRow(line[2:])
	case s.isLabelledRow(line[1:]):
		return false
	}
	return !slices.ContainsFunc(numeral.SpreadsheetErrors, func(e string) bool { return bytes.HasPrefix(line, []byte(e)) })
}

// isLabelledRow reports whether what follows a comment's mark is the rest of a row whose label starts with that mark.
func (s *splitter) isLabelledRow(rest []byte) bool {
	return len(rest) > 0 && rest[0] != ' ' && s.labelledWidth > 1 && bytes.Count(rest, []byte{s.delimiter}) >= s.labelledWidth-1
}

func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t') }

// skipPadding returns the index of the first byte from i on that is not padding.
func (d dialect) skipPadding(text []byte, i int) int {
	for i < len(text) && (text[i] == ' ' || text[i] == '\t' && d.delimiter != '\t' || text[i] == '\r' && d.lineEnd != '\r') {
		i++
	}
	return i
}

func (s *splitter) splitPlain(line []byte) {
	for len(s.fields) < decode.MaxFields {
		n := bytes.IndexByte(line, s.delimiter)
		if n < 0 {
			break
		}
		s.fields = append(s.fields, line[:n])
		line = line[n+1:]
	}
	s.fields = append(s.fields, line)
}

func (s *splitter) splitAtBlanks(line []byte) {
	for i := s.skipPadding(line, 0); i < len(line) && len(s.fields) <= decode.MaxFields; i = s.skipPadding(line, i) {
		start := i
		for i < len(line) && !isBlank(line[i]) {
			i++
		}
		s.fields = append(s.fields, line[start:i])
	}
}

// splitQuoted splits a record that may run over several lines. Only a quote at
// the start of a field is special.
func (s *splitter) splitQuoted() error {
	text, i := s.text, s.start
	s.unquoted = s.unquoted[:0]
	endsLine := func(i int) bool { return i == len(text) || text[i] == s.lineEnd }
	endsField := func(i int) bool {
		return endsLine(i) || text[i] == s.delimiter || s.delimiter == blanks && text[i] == '\t'
	}
	for ; len(s.fields) <= decode.MaxFields; i++ {
		start, content := i, s.skipPadding(text, i)
		if s.delimiter == blanks {
			start, i = content, content
			if endsLine(i) {
				break
			}
		}
		if content < len(text) && text[content] == '"' {
			i = s.addQuotedField(content + 1)
			if i < 0 {
				return errOpenQuote
			}
			for !endsField(i) && (isBlank(text[i]) || text[i] == '\r') {
				i++
			}
			if !endsField(i) {
				return errAfterQuote
			}
		} else {
			for !endsField(i) {
				i++
			}
			field := text[start:i]
			if endsLine(i) {
				field = bytes.TrimSuffix(field, []byte("\r"))
			}
			s.fields = append(s.fields, field)
		}
		if endsLine(i) {
			break
		}
	}
	s.end = min(i+1, len(text))
	if i-s.start > decode.MaxLine+len("\r") {
		return decode.ErrLongLine
	}
	return nil
}

// addQuotedField adds the field that starts at i, inside its quotes. It returns
// the index after the closing quote, or -1.
func (s *splitter) addQuotedField(i int) int {
	start := len(s.unquoted)
	for {
		n := bytes.IndexByte(s.text[i:], '"')
		if n < 0 {
			return -1
		}
		s.unquoted = append(s.unquoted, s.text[i:i+n]...)
		i += n + 1
		if i == len(s.text) || s.text[i] != '"' {
			s.fields = append(s.fields, s.unquoted[start:])
			return i
		}
		s.unquoted = append(s.unquoted, '"')
		i++
	}
}

// wholeRecords returns the length of the complete records that text starts with.
// Only lines with quotes need splitting to tell.
func (d dialect) wholeRecords(text []byte) int {
	s := splitter{dialect: d, text: text[:bytes.LastIndexByte(text, d.lineEnd)+1], isPartial: true}
	for {
		quote := bytes.IndexByte(s.text[s.end:], '"')
		if quote < 0 {
			return len(s.text)
		}
		s.end += bytes.LastIndexByte(s.text[s.end:s.end+quote], d.lineEnd) + 1
		if _, err := s.step(); err == errOpenQuote {
			return s.start
		} else if err != nil {
			return len(s.text) // parsing will stop at the same error
		}
	}
}

func (d dialect) countLines(text []byte) int { return bytes.Count(text, []byte{d.lineEnd}) }
