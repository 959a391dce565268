package readtest

import (
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
)

// Decoded opens content as a format, from a stream, and decodes the fields that the format makes the
// coordinates. Nothing is chosen or converted on the way.
func Decoded(t testing.TB, format decode.Format, content string, opts decode.Options) ([]float64, decode.Schema, error) {
	t.Helper()
	in, err := decode.OpenInput(t.Context(), "-", strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	opts.Vocabulary = columns.Vocabulary{}
	decoder, s, err := format.Open(in, opts)
	if err != nil {
		return nil, s, err
	}
	chosen := decode.Selection{Coords: s.Coords, Weight: decode.NoField, Radius: decode.NoField, GuessedEncoding: new(atomic.Bool)}
	if chosen.Coords == nil {
		return nil, s, fmt.Errorf("the format declares no coordinates among %v", s.Fields)
	}
	batch := chosen.NewBatch()
	for err == nil {
		var ready int
		if ready, _, err = decoder.Advance(&chosen); err == nil {
			err = decoder.Take(&batch, ready)
		}
	}
	if err == io.EOF {
		err = nil
	}
	return batch.Points.Coords, s, err
}
