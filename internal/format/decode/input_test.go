package decode_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// open opens content as a file of a name or, if that is "-", as standard input.
func open(t *testing.T, name, content string) *decode.Input {
	t.Helper()
	if name != "-" {
		name = writeFile(t, filepath.Join(t.TempDir(), name), content)
	}
	in := must(decode.OpenInput(t.Context(), name, strings.NewReader(content)))
	t.Cleanup(func() { _ = in.Close() })
	return in
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, text))
	_ = w.Close() // Memory takes every write.
	return out.String()
}

func wantContent(t *testing.T, r io.Reader, want string) {
	t.Helper()
	if got, err := io.ReadAll(r); err != nil || string(got) != want {
		t.Errorf("read %q, %v; want %q", got, err, want)
	}
}

func wantInvalid(t *testing.T, err error, message string) {
	t.Helper()
	if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), message) {
		t.Errorf("got %v, want an ErrInvalid with %q", err, message)
	}
}

const table = "x,y\n1,2\n3,4\n5,6\n7,8\n"

func TestDecompressUndoesOneLayerAndItsExtension(t *testing.T) {
	zstdTable := string(must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))).EncodeAll([]byte(table), nil))
	for _, c := range []struct{ name, stored, content, extension string }{
		{"p.CSV", table, table, ".csv"},
		{"p.csv", "BZh,x,y\n1,2,3\n", "BZh,x,y\n1,2,3\n", ".csv"},
		{"p.csv.GZ", gzipped(table), table, ".csv"},
		{"p.csv", gzipped(table), table, ".csv"},
		{"p.tgz", gzipped(table), table, ".tar"},
		{"p.csv.gz.gz", gzipped(gzipped(table)), gzipped(table), ".gz"},
		{"p.tsv.zst", zstdTable, table, ".tsv"},
		{"-", "\x50\x2a\x4d\x18\x00\x00\x00\x00" + zstdTable, table, ""}, // An empty skippable frame comes first.
		{"p.txt.bz2", "BZh9\x17\x72\x45\x38\x50\x90\x00\x00\x00\x00", "", ".txt"},
	} {
		in := open(t, c.name, c.stored)
		if was, err := in.Decompress(); err != nil || was != (c.stored != c.content) || in.Extension != c.extension {
			t.Errorf("%s: got %v, %v and the extension %q", c.name, was, err, in.Extension)
		}
		if !strings.HasPrefix(c.content, string(in.Head)) {
			t.Errorf("%s: the head is %q", c.name, in.Head)
		}
		wantContent(t, in, c.content)
	}
}

func TestTruncatedCompressionBlamesTheInput(t *testing.T) {
	stored := gzipped(table)
	in := open(t, "-", stored[:len(stored)-2])
	must(in.Decompress())
	_, err := io.ReadAll(in)
	wantInvalid(t, err, "gzip data is damaged or truncated")
}

func TestExpansionIsLimitedByTheStoredSize(t *testing.T) {
	for _, name := range []string{"p.csv", "-"} {
		in := open(t, name, table)
		wantContent(t, must(in.RandomAccess()), table)
		limit := float64(256<<20 + 1100*len(table))
		if err := in.CheckExpansion(limit); err != nil {
			t.Error(err)
		}
		wantInvalid(t, in.CheckExpansion(limit+1), "expands")
	}
}

func TestTextBecomesUTF8(t *testing.T) {
	for _, c := range []struct{ stored, encoding string }{
		{"é,x", ""},
		{"\ufeffé,x", "latin-1"},
		{"\xff\xfe\xe9\x00,\x00x\x00", "latin-1"},
		{"\xe9,x", "Latin-1"},
		{"\x82,x", "cp437"},
	} {
		in := open(t, "-", c.stored)
		if err := in.DecodeText(c.encoding); err != nil {
			t.Fatal(err)
		}
		wantContent(t, in, "é,x")
	}
	wantInvalid(t, open(t, "-", table).DecodeText("morse"), "morse")
	if got, guessed := decode.FromCodePage("\x80 é \ufffd"); got != "€ é \ufffd" || !guessed {
		t.Errorf("got %q, %v", got, guessed)
	}
}

func TestAPathMayGoOnInsideAFile(t *testing.T) {
	dir := t.TempDir()
	archive := writeFile(t, filepath.Join(dir, "a.zip"), "")
	absent := filepath.Join(dir, "none", "p.csv")
	for path, want := range map[string][2]string{
		archive:                                  {archive, ""},
		filepath.Join(archive, "north", "p.csv"): {archive, "north/p.csv"},
		absent:                                   {absent, ""},
	} {
		if file, part := decode.SplitPath(path); [2]string{file, part} != want {
			t.Errorf("%s: got %q and %q", path, file, part)
		}
	}
	_, err := decode.OpenInput(t.Context(), dir, nil)
	wantInvalid(t, err, "it is a folder")
}

func TestASidecarIsFoundUnpackedAndWatched(t *testing.T) {
	in := open(t, "sites.shp.gz", table)
	path := writeFile(t, filepath.Join(filepath.Dir(in.Name), "sites.PRJ.gz"), gzipped("system"))
	wantContent(t, must(in.Sidecar(".prj")), "system")
	if absent, err := in.Sidecar(".dbf"); absent != nil || err != nil {
		t.Errorf("got %v, %v", absent, err)
	}
	if err := in.CheckUnchanged(); err != nil {
		t.Error(err)
	}
	writeFile(t, path, "other")
	wantInvalid(t, in.CheckUnchanged(), "changed")
}

func TestAnOriginalIsReadAgainUnlessItChanged(t *testing.T) {
	path := writeFile(t, filepath.Join(t.TempDir(), "p.csv"), table)
	file, stream := must(decode.OpenOriginal(t.Context(), path, nil)), must(decode.OpenOriginal(t.Context(), "-", strings.NewReader(table)))
	for _, original := range []*decode.Original{file, stream} {
		t.Cleanup(func() { _ = original.Close() })
		first, second := must(original.Open(t.Context())), must(original.Open(t.Context()))
		wantContent(t, second, table)
		wantContent(t, first, table)
	}
	writeFile(t, path, table+"9,10\n")
	_, err := file.Open(t.Context())
	wantInvalid(t, err, "changed")
}

func TestCancellingEndsTheWaitForASilentPipe(t *testing.T) {
	silent, _ := io.Pipe()
	defer func() { _ = silent.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := decode.OpenInput(ctx, "-", silent); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
