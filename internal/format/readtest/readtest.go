// Package readtest helps the tests of the formats to make files and to read them as a user would.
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
)

// TempFile writes a file that lasts as long as the test, and returns its path.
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

// LoadPath reads all the rows of opts.Path.
func LoadPath(t testing.TB, opts read.Options) (decode.Batch, columns.Layout, error) {
	t.Helper()
	r, err := read.Open(t.Context(), opts)
	if err != nil {
		return decode.Batch{}, columns.Layout{}, err
	}
	batch, err := r.All()
	return batch, r.Layout(), errors.Join(err, r.Close())
}

// FromStdin reads all the rows of content, given as standard input.
func FromStdin(t testing.TB, content string, opts read.Options) (decode.Batch, error) {
	opts.Path, opts.Stdin = "-", strings.NewReader(content)
	batch, _, err := LoadPath(t, opts)
	return batch, err
}

// Packed returns the bytes of values, one after another.
func Packed(order binary.ByteOrder, values ...any) string {
	var out []byte
	for _, value := range values {
		out, _ = binary.Append(out, order, value)
	}
	return string(out)
}

// Zipped returns text compressed with gzip.
func Zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

// List splits names at commas.
func List(names string) []string { return strings.Split(names, ",") }

// NPYFile returns a .npy file, whose header need not agree with its values.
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
