package parquet

import (
	"encoding/base64"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/temporal"
)

// FuzzArrowSchema reaches the parser directly, since changes to a file seldom leave its base64 whole.
func FuzzArrowSchema(f *testing.F) {
	f.Add([]byte("\xff\xff\xff\xff\x20\x00\x00\x00\x0e\x00\x00\x00\x0a\x00\x08\x00\x00\x00\x00\x00\x04\x00\x0a\x00\x00\x00\x04\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, message []byte) {
		schema := parseArrowSchema(base64.StdEncoding.EncodeToString(message))
		fields := schema.fields()
		if len(fields) > len(message)/4 {
			t.Errorf("%d fields in %d bytes", len(fields), len(message))
		}
		for _, field := range fields {
			if of := field.time(); of.Kind != temporal.None && of.Tick <= 0 {
				t.Errorf("a time has the type %v", of)
			}
		}
		again := parseArrowSchema(schema.extended([]flatTable{newArrowField("new", decode.Bool, 0)}, nil)).fields()
		if len(fields) < decode.MaxFields && again[len(fields)].name() != "new" {
			t.Error("a field that was added is lost")
		}
	})
}
