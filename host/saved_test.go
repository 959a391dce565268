package host_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/sdk"
)

// lastByte is a saved oracle whose every count is the last of its bytes, read in place.
type lastByte struct {
	bytes []byte
	// during, unless nil, runs in the middle of a call.
	during func()
	closed int
}

func (*lastByte) Info() sdk.Info { return sdk.Info{Dim: 1, Min: []float64{0}, Max: []float64{1}} }

func (o *lastByte) Count(context.Context, sdk.CountRequest) (sdk.Bounds, error) {
	if o.during != nil {
		o.during()
	}
	return sdk.Bounds{Value: []float64{float64(o.bytes[len(o.bytes)-1])}}, nil
}

func (o *lastByte) Close() error {
	o.closed++
	return nil
}

func saveBytes(t *testing.T, path string, fill byte, size int) {
	var file bytes.Buffer
	err := geofile.Write(&file, "bytes.last", func(w io.Writer) error {
		_, err := w.Write(bytes.Repeat([]byte{fill}, size))
		return err
	})
	if err := errors.Join(err, os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
}

// openSevens saves a file of sevens, and loads it into inner.
func openSevens(t *testing.T, inner *lastByte) (h *host.Host, path string, count func() (float64, error)) {
	path = filepath.Join(t.TempDir(), "a.geo")
	saveBytes(t, path, 7, 1<<17)
	load := func(_ context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
		inner.bytes = req.Bytes
		return inner, nil
	}
	plugin := sdk.Plugin{Name: "bytes", Oracles: []sdk.OracleKind{{Name: "last", Offers: sdk.CanCount, Load: load}}}
	p := &config.Pipeline{Data: map[string]config.Data{"d": {Path: path}}, Oracles: map[string]config.Oracle{"o": {Data: "d"}}}
	h, err := host.New(p, host.Options{Plugins: []sdk.Plugin{plugin}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = h.Close() })
	oracle, err := h.Oracle(t.Context(), "o")
	if err != nil {
		t.Fatal(err)
	}
	if offered := sdk.CapabilitiesOf(oracle); offered != sdk.CanCount {
		t.Errorf("it offers %v", offered)
	}
	return h, path, func() (float64, error) {
		queries := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0}}}
		res, err := sdk.Count(t.Context(), oracle, sdk.CountRequest{Queries: queries, Radius: sdk.Values{1}})
		if err != nil {
			return 0, err
		}
		return res.Value[0], nil
	}
}

func TestSavedOracleIgnoresChangesToItsFile(t *testing.T) {
	_, path, count := openSevens(t, new(lastByte))
	for _, size := range []int{1 << 17, 1} {
		saveBytes(t, path, 9, size)
		if got, err := count(); got != 7 || err != nil {
			t.Errorf("overwritten with %d bytes: got %v, %v", size, got, err)
		}
	}
}

func TestSavedOracleRefusesCallsAfterClose(t *testing.T) {
	inner := new(lastByte)
	h, _, count := openSevens(t, inner)
	if err := h.Close(); err != nil || inner.closed != 1 {
		t.Errorf("closed %d times: %v", inner.closed, err)
	}
	if _, err := count(); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("got %v", err)
	}
}

func TestCloseSparesACallUnderWay(t *testing.T) {
	inner := new(lastByte)
	h, _, count := openSevens(t, inner)
	inner.during = func() {
		if err := h.Close(); err != nil || inner.closed != 0 {
			t.Errorf("closed %d times during the call: %v", inner.closed, err)
		}
	}
	if got, err := count(); got != 7 || err != nil || inner.closed != 1 {
		t.Errorf("got %v, %v, and it was closed %d times", got, err, inner.closed)
	}
}
