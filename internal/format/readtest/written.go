package readtest

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Written is a file that a format wrote, and its notes on separate lines.
type Written struct{ Content, Notes string }

type memoryOutput []byte

func (m *memoryOutput) Write(p []byte) (int, error) {
	*m = append(*m, p...)
	return len(p), nil
}

func (m *memoryOutput) WriteAt(p []byte, at int64) (int, error) { return copy((*m)[at:], p), nil }

func (m *memoryOutput) written(writer any) Written {
	w := Written{Content: string(*m)}
	if noter, ok := writer.(interface{ Notes() []setting.Message }); ok {
		w.Notes = setting.Join("\n", noter.Notes()...).String()
	}
	return w
}

// Create writes a table in a format.
func Create(t testing.TB, format decode.Format, where decode.Geometry, table sdk.Table) Written {
	t.Helper()
	var out memoryOutput
	w := format.Create(&out, where)
	if err := errors.Join(w.Write(table), w.End()); err != nil {
		t.Fatal(err)
	}
	return out.written(w)
}

// TryCopy writes chosen rows of content, with extra columns.
func TryCopy(t testing.TB, format decode.Format, content string, rows []int64, extra sdk.Table) (Written, error) {
	in, err := decode.OpenInput(t.Context(), "-", strings.NewReader(content))
	if err != nil {
		return Written{}, err
	}
	defer func() { _ = in.Close() }()
	var out memoryOutput
	c, err := format.Copy(in, decode.Options{Vocabulary: columns.Vocabulary{}}, &out)
	if err != nil || c == nil {
		return Written{}, err
	}
	err = errors.Join(c.Copy(rows, extra), c.End())
	return out.written(c), err
}

// Copy is [TryCopy] for a file that must be copied.
func Copy(t testing.TB, format decode.Format, content string, rows []int64, extra sdk.Table) Written {
	t.Helper()
	w, err := TryCopy(t, format, content, rows, extra)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// WantColumns checks the cells of a file's columns, each given as one text with commas.
func WantColumns(t testing.TB, content string, want map[string]string) {
	t.Helper()
	for name, cells := range want {
		batch, err := FromStdin(t, content, read.Options{Keep: []string{name}})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(batch.Kept[0], List(cells)) {
			t.Errorf("column %s holds %q, want %s", name, batch.Kept[0], cells)
		}
	}
}

// WantNotes checks that the notes hold each of the phrases, and that there are no more notes than phrases.
func (w Written) WantNotes(t testing.TB, phrases ...string) {
	t.Helper()
	isMissing := func(phrase string) bool { return !strings.Contains(w.Notes, phrase) }
	if slices.ContainsFunc(phrases, isMissing) || len(slices.Collect(strings.Lines(w.Notes))) > len(phrases) {
		t.Errorf("the notes are %q, want %q", w.Notes, phrases)
	}
}
