package readtest

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

func TempFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Load reads content from a file named opts.Path, or else from standard input.
func Load(t testing.TB, content string, opts read.Options) (decode.Batch, columns.Layout, error) {
	t.Helper()
	if opts.Path == "" {
		opts.Path, opts.Stdin = "-", strings.NewReader(content)
	} else {
		opts.Path = TempFile(t, opts.Path, content)
	}
	return LoadPath(t, opts)
}

func LoadPath(t testing.TB, opts read.Options) (decode.Batch, columns.Layout, error) {
	t.Helper()
	r, err := read.Open(t.Context(), opts)
	if err != nil {
		return decode.Batch{}, columns.Layout{}, err
	}
	batch, err := r.All()
	return batch, r.Layout(), errors.Join(err, r.Close())
}

func WantInvalid(t *testing.T, err error, message string) {
	t.Helper()
	if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), message) {
		t.Errorf("got error %v, want an ErrInvalid with %q", err, message)
	}
}

func FromStdin(t testing.TB, content string, opts read.Options) (decode.Batch, error) {
	opts.Path, opts.Stdin = "-", strings.NewReader(content)
	batch, _, err := LoadPath(t, opts)
	return batch, err
}

func Packed(order binary.ByteOrder, values ...any) string {
	var out []byte
	for _, value := range values {
		out, _ = binary.Append(out, order, value)
	}
	return string(out)
}

func Zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func List(names string) []string { return strings.Split(names, ",") }

// CheckOutcome holds for any input: a valid set, or an error that blames the input.
func CheckOutcome(t *testing.T, content string) {
	batch, layout, err := Load(t, content, read.Options{})
	if err == nil {
		if err := (sdk.Dataset{Items: batch.Items, Metric: layout.Metric, Columns: layout.Columns}).Check(); err != nil {
			t.Fatalf("accepted an invalid set: %v", err)
		}
	} else if !errors.Is(err, sdk.ErrInvalid) {
		t.Fatalf("not an ErrInvalid: %v", err)
	}
}

func NPYFile(descr string, fortran bool, shape string, values any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, map[bool]string{false: "False", true: "True"}[fortran], shape)
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	file := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	file, err := binary.Append(file, order, values)
	if err != nil {
		panic(err)
	}
	return string(file)
}
