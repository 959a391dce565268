package text

import (
	"bytes"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

var errStrayQuote = setting.Errorf(`a quote is opened here and runs over lines that look like rows; a cell that starts with a quote is written """like this", and if the quote is meant, give %s`, setting.Delimiter)

// splitWithQuotes splits the record that starts with line, which holds a quote.
//
// Much tab-separated text does not quote, so there a quote is an ordinary character wherever it cannot be a
// proper one. Under other delimiters such a quote is an error. In neither case does it swallow rows.
func (s *splitter) splitWithQuotes(line []byte) error {
	nextLine := s.end
	err := s.splitQuoted()
	if err == nil && s.end == nextLine && (s.delimiter != '\t' || len(s.fields) == s.width) {
		return nil
	}
	// The quotes enclose the text up to here.
	end := s.end
	if err == errOpenQuote {
		end = len(s.text)
	}
	literal := s.splitLiterally(line)
	swallows := s.holdsRowLike(literal, s.text[nextLine:end]) || err == nil && s.cellHoldsRow()
	if s.delimiter != '\t' {
		if err == nil && swallows && !s.delimiterGiven {
			return errStrayQuote
		}
		return err
	}
	switch {
	case len(literal) < 2:
		return err
	case swallows:
	case err == errOpenQuote && s.isPartial, err == decode.ErrLongLine:
		return err
	case err == nil && (len(fitWidth(s.fields, s.width)) == s.width || len(literal) != s.width):
		return nil
	}
	s.fields, s.end = append(s.fields[:0], literal...), nextLine
	return nil
}

// splitLiterally returns the fields that a line has if quotes are ordinary characters.
func (s *splitter) splitLiterally(line []byte) [][]byte {
	plain := splitter{dialect: s.dialect}
	if s.delimiter == blanks {
		plain.splitAtBlanks(line)
	} else {
		plain.splitPlain(line)
	}
	return fitWidth(plain.fields, s.width)
}

// cellHoldsRow reports whether a whole line inside a cell of the latest record looks like that record.
func (s *splitter) cellHoldsRow() bool {
	for i, cell := range s.fields {
		_, inside, _ := bytes.Cut(cell, []byte{s.lineEnd})
		if i < len(s.fields)-1 {
			inside = inside[:bytes.LastIndexByte(inside, s.lineEnd)+1] // The last line goes on in other cells.
		}
		if len(inside) > 0 && s.holdsRowLike(s.fields, inside) {
			return true
		}
	}
	return false
}

// holdsRowLike reports whether first is a whole row by itself, and some line of text is another.
// Tabs seldom occur inside a cell, so the same number of them is proof enough. Other delimiters do,
// so the line must also have a value wherever first has one.
func (s *splitter) holdsRowLike(first [][]byte, text []byte) bool {
	if len(first) < 2 || s.width > 0 && len(first) != s.width {
		return false
	}
	for line := range bytes.SplitSeq(text, []byte{s.lineEnd}) {
		other := s.splitLiterally(line)
		if len(other) == len(first) && (s.delimiter == '\t' && s.width > 0 || sharesValues(first, other)) {
			return true
		}
	}
	return false
}

// sharesValues reports whether two lines look like rows of one table. Wherever first has a number
// or a text coordinate, other must not have a word, and in at least one such column it must have a
// value.
func sharesValues(first, other [][]byte) (shares bool) {
	kind := func(cell []byte) numeral.Kind { return classifyWithCoordinates(string(bytes.TrimSpace(cell))) }
	for i, cell := range first {
		if kind(cell) != numeral.Number {
			continue
		}
		beneath := kind(other[i])
		if beneath == numeral.Word {
			return false
		}
		shares = shares || beneath == numeral.Number
	}
	return shares
}

// fitWidth drops the empty fields beyond width that delimiters at the end of a line make.
func fitWidth(fields [][]byte, width int) [][]byte {
	for len(fields) > width && width > 0 && len(bytes.TrimSpace(fields[len(fields)-1])) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields
}
