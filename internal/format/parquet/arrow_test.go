package parquet

import (
	"encoding/base64"
	"testing"
)

// FuzzArrowSchema reaches the parser directly, since changes to a file seldom leave its base64 whole.
func FuzzArrowSchema(f *testing.F) {
	f.Add([]byte("\xff\xff\xff\xff\x20\x00\x00\x00\x0e\x00\x00\x00\x0a\x00\x08\x00\x00\x00\x00\x00\x04\x00\x0a\x00\x00\x00\x04\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, message []byte) {
		if fields := arrowFields(base64.StdEncoding.EncodeToString(message)); len(fields) > len(message)/4 {
			t.Errorf("%d fields in %d bytes", len(fields), len(message))
		}
	})
}
