package decode

import (
	"bytes"
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/geohost/geohost/internal/format/charset"
	"github.com/geohost/geohost/internal/setting"
)

// DecodeText makes the input yield UTF-8 without a byte-order mark. A mark
// overrules name, which may be empty.
func (in *Input) DecodeText(name string) error {
	if bytes.HasPrefix(in.Head, []byte("\ufeff")) {
		_, _ = io.CopyN(io.Discard, in.Reader, int64(len("\ufeff"))) // They are in memory.
		in.Head = in.Head[len("\ufeff"):]
		return nil
	}
	from := charset.Wide(in.Head)
	if from == nil && name == "" {
		return nil
	}
	if from == nil {
		from = EncodingNamed(name)
	}
	if from == nil {
		return UnknownEncoding(name)
	}
	return in.Replace(from.NewDecoder().Reader(in.Reader))
}

// UnknownEncoding is the error for a value of --encoding that names none.
func UnknownEncoding(name string) error {
	return Invalid("%s %q is not known: try utf-8, windows-1252 or shift_jis", setting.Encoding.Heading(), name)
}

// pythonEncodings holds the names that Python users know, where the registries have others.
var pythonEncodings = map[string]string{
	"latin-1": "latin1", "utf-8-sig": "utf-8", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
}

// EncodingNamed returns nil for an unknown name.
func EncodingNamed(name string) encoding.Encoding {
	name = cmp.Or(pythonEncodings[strings.ToLower(name)], name)
	if found, err := htmlindex.Get(name); err == nil {
		return found
	}
	found, _ := ianaindex.IANA.Encoding(name)
	return found
}

// FromCodePage decodes any bytes that are not valid UTF-8 as Windows-1252, and reports whether
// there were any.
func FromCodePage(text string) (string, bool) {
	if utf8.ValidString(text) {
		return text, false
	}
	var decoded strings.Builder
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			r = charmap.Windows1252.DecodeByte(text[i])
		}
		decoded.WriteRune(r)
	}
	return decoded.String(), true
}

// KeptText returns a kept cell as UTF-8, and records whether its encoding had to be guessed.
func (s *Selection) KeptText(cell string) string {
	cell, guessed := FromCodePage(cell)
	if guessed {
		s.GuessedEncoding.Store(true)
	}
	return cell
}
