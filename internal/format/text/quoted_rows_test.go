package text_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestANamedDelimiterTrustsAQuoteOverRows(t *testing.T) {
	const content = "x,y,note\n1,2,\"a\n3,4,b\n5,6,c\"\n7,8,d\n"
	if _, err := readtest.FromStdin(t, content, read.Options{}); err == nil || !strings.Contains(err.Error(), "--delimiter") {
		t.Errorf("without the flag: got %v", err)
	}
	if got, err := readtest.FromStdin(t, content, read.Options{Delimiter: ","}); err != nil || got.Len() != 2 {
		t.Errorf("with it: got %+v, %v", got, err)
	}
}
