package xlsx

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// A cell of a few bytes can refer to a shared string of any length. So that each does not copy it, a long
// string is passed to package text once, and from then on a placeholder: its start, a mark and its index.
// Where a placeholder comes back as a name or a kept cell, the string is put in its place.
const (
	// longString is the most bytes of a string that is always copied.
	longString = 256
	// placeholderStart is how many characters of the string a placeholder has: more than a message shows.
	placeholderStart = 64
	// placeholderMark is a code point that Unicode reserves for a program's own use, and XML forbids.
	placeholderMark = "\uffff"
)

// sharedText returns the text for a cell that refers to a shared string.
func (s *sheetReader) sharedText(index int) (string, error) {
	text := s.book.strings[index]
	if len(text) <= longString {
		return text, nil
	}
	if again, seen := s.repeats[index]; seen {
		text = again
	} else if numeral.Classify(text) == numeral.Word {
		s.repeats[index] = fmt.Sprintf("%.*s%s%d", placeholderStart, text, placeholderMark, index)
	} else {
		s.repeats[index] = text // A placeholder would not parse as the same number or missing value.
	}
	if len(text) <= longString {
		return text, nil
	}
	return text, s.book.expand(len(text))
}

// restore returns the string for which text is the placeholder, or else text.
func (s *sheetReader) restore(text string) string {
	mark := strings.LastIndex(text, placeholderMark)
	if mark < 0 {
		return text
	}
	index, err := strconv.Atoi(text[mark+len(placeholderMark):])
	if err != nil || s.repeats[index] != text {
		return text
	}
	return s.book.strings[index]
}

// restoreFields replaces the placeholders in the fields' names, and in their samples up to a total
// of sampleBytes.
func (s *sheetReader) restoreFields(fields []decode.Field) {
	size := 0
	for i := range fields {
		fields[i].Name = s.restore(fields[i].Name)
		for row, text := range fields[i].Sample {
			if whole := s.restore(text); size+len(whole) <= sampleBytes {
				fields[i].Sample[row] = whole
				size += len(whole)
			}
		}
	}
}

// restoringDecoder restores the cells that are kept.
type restoringDecoder struct {
	decode.Decoder
	sheet *sheetReader
}

func (d restoringDecoder) Take(dst *decode.Batch, n int) error {
	if err := d.Decoder.Take(dst, n); err != nil || len(d.sheet.repeats) == 0 {
		return err
	}
	for i := range dst.Odd {
		dst.Odd[i].Text = d.sheet.restore(dst.Odd[i].Text)
	}
	for _, column := range dst.Kept {
		for row := len(column) - n; row < len(column); row++ {
			column[row] = d.sheet.restore(column[row])
		}
	}
	return nil
}
