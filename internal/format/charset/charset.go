// Package charset tells how text is encoded from its first bytes.
package charset

import (
	"bytes"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Wide returns the UTF-16 or UTF-32 encoding of the text that starts with head,
// or nil if it is neither. Its decoder drops a byte-order mark, which UTF-32 must have.
func Wide(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// ASCII characters in UTF-16 have a zero for every other byte.
	zeroAt := func(i int) bool {
		return len(head) >= 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] >= '\t'
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
