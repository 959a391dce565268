package read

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

	"github.com/geohost/geohost/sdk"
)

func tempFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// load reads content from a file named opts.Path, or else from standard input.
func load(t testing.TB, content string, opts Options) (Batch, Layout, error) {
	t.Helper()
	if opts.Path == "" {
		opts.Path, opts.Stdin = "-", strings.NewReader(content)
	} else {
		opts.Path = tempFile(t, opts.Path, content)
	}
	return loadPath(t, opts)
}

func loadPath(t testing.TB, opts Options) (Batch, Layout, error) {
	t.Helper()
	r, err := Open(t.Context(), opts)
	if err != nil {
		return Batch{}, Layout{}, err
	}
	batch, err := r.All()
	return batch, r.Layout(), errors.Join(err, r.Close())
}

func wantInvalid(t *testing.T, err error, message string) {
	t.Helper()
	if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), message) {
		t.Errorf("got error %v, want an ErrInvalid with %q", err, message)
	}
}

func fromStdin(t testing.TB, content string, opts Options) (Batch, error) {
	opts.Path, opts.Stdin = "-", strings.NewReader(content)
	batch, _, err := loadPath(t, opts)
	return batch, err
}

func packed(order binary.ByteOrder, values ...any) string {
	var out []byte
	for _, value := range values {
		out, _ = binary.Append(out, order, value)
	}
	return string(out)
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func list(names string) []string { return strings.Split(names, ",") }

// checkOutcome holds for any input: a valid set, or an error that blames the input.
func checkOutcome(t *testing.T, content string) {
	batch, layout, err := load(t, content, Options{})
	if err == nil {
		if err := (sdk.Dataset{Items: batch.Items, Metric: layout.Metric, Columns: layout.Columns}).Check(); err != nil {
			t.Fatalf("accepted an invalid set: %v", err)
		}
	} else if !errors.Is(err, sdk.ErrInvalid) {
		t.Fatalf("not an ErrInvalid: %v", err)
	}
}

func npyFile(descr string, fortran bool, shape string, values any) string {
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
