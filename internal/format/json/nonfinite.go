package json

import (
	"bytes"

	"golang.org/x/text/transform"
)

// nonFinite puts quotes around the NaN and Infinity that Python writes, which JSON lacks.
// It also turns the separators of a JSON text sequence into line breaks.
type nonFinite struct{ inString, escaped bool }

var nonFiniteWords = [][]byte{[]byte("NaN"), []byte("Infinity"), []byte("-Infinity")}

func (f *nonFinite) Reset() { *f = nonFinite{} }

func (f *nonFinite) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
next:
	for nSrc < len(src) {
		if len(dst)-nDst < len(`"-Infinity"`) {
			return nDst, nSrc, transform.ErrShortDst
		}
		switch c := src[nSrc]; {
		case f.inString:
			f.inString = f.escaped || c != '"'
			f.escaped = !f.escaped && c == '\\'
		case c == '"':
			f.inString = true
		case c == recordSeparator:
			dst[nDst] = '\n'
			nDst, nSrc = nDst+1, nSrc+1
			continue
		case c == 'N' || c == 'I' || c == '-':
			for _, word := range nonFiniteWords {
				if bytes.HasPrefix(src[nSrc:], word) {
					nDst += copy(dst[nDst:], `"`+string(word)+`"`)
					nSrc += len(word)
					continue next
				}
				if !atEOF && bytes.HasPrefix(word, src[nSrc:]) {
					return nDst, nSrc, transform.ErrShortSrc
				}
			}
		}
		dst[nDst] = src[nSrc]
		nDst, nSrc = nDst+1, nSrc+1
	}
	return nDst, nSrc, nil
}
