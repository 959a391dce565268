package shapefile

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/geohost/geohost/internal/format/decode"
)

// drivers holds the language drivers of dBASE and FoxPro that stand for each code page, as GDAL reads them too.
// Those for Windows-1252 are left out: programs write them whatever the text is, and it is the guess anyway.
// So are those of the pages that there is no decoder for: 620, 737, 857, 861, 895, 10006 and 10029.
var drivers = map[string][]byte{
	"437": {0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b},
	"850": {0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37},
	"852": {0x1f, 0x22, 0x23, 0x40, 0x64, 0x87},
	"860": {0x24}, "863": {0x1c, 0x6c}, "865": {0x08, 0x17, 0x66}, "866": {0x26, 0x65}, "874": {0x50, 0x7c},
	"932": {0x13, 0x7b}, "936": {0x4d, 0x7a}, "949": {0x4e, 0x79}, "950": {0x4f, 0x78},
	"1250": {0xc8}, "1251": {0xc9}, "1253": {0xcb}, "1254": {0xca}, "1255": {0x7d}, "1256": {0x7e}, "1257": {0xcc},
	"10000": {0x04}, "10007": {0x96},
}

// pageNames holds the code pages whose names do not follow from their numbers.
var pageNames = map[string]string{
	"10000": "macintosh", "10007": "x-mac-cyrillic", "20866": "koi8-r", "21866": "koi8-u", "54936": "gb18030", "65001": "utf-8",
}

// encodingOfDriver returns the encoding that a header's language driver stands for, or nil.
func encodingOfDriver(driver byte) encoding.Encoding {
	for page, ids := range drivers {
		if slices.Contains(ids, driver) {
			return encodingOfPage(page)
		}
	}
	return nil
}

// encodingOfPage returns the encoding that a .cpg file names, as UTF-8, 1252, ANSI 1251 or 88591 do, or nil.
func encodingOfPage(text string) encoding.Encoding {
	words := strings.Fields(text)
	if len(words) == 0 {
		return nil
	}
	page := words[len(words)-1]
	if part, isISO := strings.CutPrefix(page, "8859"); isISO {
		page = "iso-8859-" + strings.TrimPrefix(part, "-")
	}
	for _, name := range []string{cmp.Or(pageNames[page], page), "windows-" + page, "cp" + page} {
		if found := decode.EncodingNamed(name); found != nil {
			return found
		}
	}
	return nil
}
