package config

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

func mustLoad(t *testing.T, name, content string, sets ...string) *Pipeline {
	t.Helper()
	p, err := Load(writeFile(t, name, content), sets...)
	if err != nil {
		t.Fatalf("%s with %q: %v", content, sets, err)
	}
	return p
}

func TestLeadingZerosAreDecimalInEveryLayer(t *testing.T) {
	for text, want := range map[string]float64{
		"010": 10, "+010": 10, "-010": -10, "0_10": 10, "00": 0, "019": 19, "010.5": 10.5, "010e1": 100, "0100000000000000000000": 1e20,
	} {
		check := func(layer string, p *Pipeline) {
			got, err := params.Convert(sdk.FloatsParam, p.Jobs[0].With["k"])
			if err != nil || !reflect.DeepEqual(got, []float64{want}) {
				t.Errorf("%s in %s: got %v, %v; want %v", text, layer, got, err, want)
			}
		}
		check("a file", mustLoad(t, "p.yaml", "jobs: [{op: kth, with: {k: "+text+"}}]"))
		check("a list", mustLoad(t, "p.yaml", "jobs: [{op: kth, with: {k: ["+text+"]}}]"))
		check("a merge", mustLoad(t, "p.yaml", "jobs: [{op: kth, with: {<<: {k: "+text+"}}}]"))
		check("--set", mustLoad(t, "p.yaml", sample, "jobs.0.with.k="+text))
		check("a mapping in --set", mustLoad(t, "p.yaml", sample, "jobs.0.with={k: "+text+"}"))
		t.Run(text, func(t *testing.T) {
			t.Setenv("GEOHOST_JOBS__0__WITH", "{k: "+text+"}")
			check("a variable", mustLoad(t, "p.yaml", sample))
		})
	}
	p := mustLoad(t, "p.yaml", "threads: &n 010\nplugin_timeout: *n\ndata: {010: {points: [[010, 0x10, 0o10, !!float 010]]}}")
	if got := p.Data["010"].Points; p.Threads != 10 || p.PluginTimeout != 10 || !reflect.DeepEqual(got, [][]float64{{10, 16, 8, 10}}) {
		t.Errorf("got %+v", p)
	}
}

func TestNumbersServeAsText(t *testing.T) {
	for _, c := range []struct{ name, content, set, want string }{
		{"p.yaml", "data: {a: {path: a, cols: [1, 007, 1.50, 1e3, true, 2024-01-31]}}", "", "1 007 1.50 1e3 true 2024-01-31"},
		{"p.json", `{"data": {"a": {"path": "a", "cols": [1, 1.50]}}}`, "", "1 1.50"},
		{"p.toml", `data.a = {path = "a", cols = [1, 2]}`, "", "1 2"},
		{"p.yaml", "data: {a: {path: a}}", "data.a.cols=[1,02]", "1 02"},
	} {
		p := mustLoad(t, c.name, c.content, strings.Fields(c.set)...)
		if got := strings.Join(p.Data["a"].Cols, " "); got != c.want {
			t.Errorf("%s: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestEveryFormOfUnicodeIsRead(t *testing.T) {
	for name, content := range map[string]string{
		"p.yaml": "---\ndata: {a: {path: a, cols: [höhe]}}\n---\n# The end.\n",
		"p.json": `{"data": {"a": {"path": "a", "cols": ["höhe"]}}}`,
		"p.toml": `data.a = {path = "a", cols = ["höhe"]}`,
	} {
		for _, form := range []encoding.Encoding{
			unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
			unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
			unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		} {
			encoded, err := form.NewEncoder().String(content)
			if err != nil {
				t.Fatal(err)
			}
			if got := mustLoad(t, name, encoded).Data["a"].Cols; !reflect.DeepEqual(got, []string{"höhe"}) {
				t.Errorf("%s in %v: got %q", name, form, got)
			}
		}
	}
}

func TestNothingInAFileIsIgnored(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"p.yaml", "threads: 1\n---\nthreads: 2", "line 2: a second YAML document"},
		{"p.yaml", "threads: 1\n---\n---\n[", "line 4"},
		{"p.yaml", "threads: 1\nthreads: 2", `line 2: mapping key "threads" already defined`},
		{"p.yaml", "null: 1", `unknown key "null"`},
		{"p.yaml", "jobs: &a [*a]", "contains itself"},
		{"p.yaml", "data:\n\ta: {}", "line 2: found character that cannot start any token; indent with spaces"},
		{"p.yaml", "12", "want a mapping with keys such as data, oracles and jobs, got 12"},
		{"p.yaml", "threads: 1\n# h\xf6he", "line 2: the byte 0xF6 is not UTF-8"},
		{"p.json", "{\"data\": {\"h\xf6he\": {}}}", "line 1: the byte 0xF6 is not UTF-8"},
		{"p.json", "{\"jobs\": [{\"with\": {\"k\": 1,\n\"\\u006b\": 2}}]}", `line 2: the key "k" is repeated`},
		{"p.json", "{}\n{}", "line 2: invalid character"},
		{"p.json", "", "line 1: unexpected end"},
		{"p.json", `{"threads": 1e999}`, "1e999 is too large"},
		{"p.toml", "threads = 1\nthreads = 2", "threads is already defined"},
		{"p.toml", "\nthreads = 010", "line 2: "},
	} {
		_, err := Load(writeFile(t, c.name, c.content))
		if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.content, err, c.want)
		}
	}
}

// FuzzParse holds that a file which parses is also accepted by the layers.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{sample, `{"jobs": [{"with": {"k": [1, null]}}]}`, "data: {a: &a {cols: [01]}, b: {<<: *a}}", "\xff\xfea\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		for _, extension := range []string{".yaml", ".json"} {
			tree, err := parse(content, extension)
			if err != nil {
				continue
			}
			if _, err := layer(tree, nil); err != nil {
				t.Fatalf("%s: %v", extension, err)
			}
		}
	})
}
