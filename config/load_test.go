package config

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/geohost/geohost/sdk"
)

const sample = `
data:
  Towns: {path: towns.csv, cols: [x, y]}
  here: {points: [[1, 2.5]]}
oracles:
  index: {kind: points.index, data: Towns}
jobs:
  - {op: kth, oracle: index, queries: here, with: {k: 2.5}, out: out/reach.csv}
`

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFormatsAgree(t *testing.T) {
	for name, content := range map[string]string{
		"p.yaml": sample,
		"p.json": "\ufeff" + `{"data": {"Towns": {"path": "towns.csv", "cols": ["x", "y"]}, "here": {"points": [[1, 2.5]]}},
			"oracles": {"index": {"kind": "points.index", "data": "Towns"}},
			"jobs": [{"op": "kth", "oracle": "index", "queries": "here", "with": {"k": 2.5}, "out": "out/reach.csv"}]}`,
		"p.toml": `data.Towns = {path = "towns.csv", cols = ["x", "y"]}
			data.here.points = [[1, 2.5]]
			oracles.index = {kind = "points.index", data = "Towns"}
			[[jobs]]
			op = "kth"
			oracle = "index"
			queries = "here"
			with.k = 2.5
			out = "out/reach.csv"`,
	} {
		path := writeFile(t, name, content)
		dir := filepath.Dir(path)
		want := &Pipeline{
			LogLevel: "warn",
			Data: map[string]Data{
				"Towns": {Path: filepath.Join(dir, "towns.csv"), Cols: []string{"x", "y"}},
				"here":  {Points: [][]float64{{1, 2.5}}},
			},
			Oracles: map[string]Oracle{"index": {Kind: "points.index", Data: "Towns"}},
			Jobs:    []Job{{Op: "kth", Oracle: "index", Queries: "here", With: map[string]any{"k": 2.5}, Out: filepath.Join(dir, "out", "reach.csv")}},
		}
		if got, err := Load(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, want)
		}
	}
}

func TestLaterLayersWin(t *testing.T) {
	t.Setenv("GEOHOST_THREADS", "3")
	t.Setenv("GEOHOST_JOBS__0__WITH__K", "7")
	t.Setenv("GEOHOST_JOBS__0__WITH__EPS", "0.5")
	t.Setenv("GEOHOST_DATA__TOWNS__WEIGHT_COL", "007")
	p, err := Load(writeFile(t, "p.yaml", sample+"threads: 2\nlog_level: info"),
		"jobs.0.with.k=50", "jobs.0.out=-", "data.Towns.cols=a,b", "data.Towns.cols.1=c", "data.here.points.1=3,4",
		"jobs.1={op: count, oracle: index, with: {r: [1]}}", "jobs.1.with.r.0=2")
	if err != nil {
		t.Fatal(err)
	}
	got := []any{p.Threads, p.LogLevel, p.Data["Towns"].WeightCol, p.Data["Towns"].Cols, p.Data["here"].Points, p.Jobs}
	want := []any{3, "info", "007", []string{"a", "c"}, [][]float64{{1, 2.5}, {3, 4}}, []Job{
		{Op: "kth", Oracle: "index", Queries: "here", With: map[string]any{"k": "50", "eps": "0.5"}, Out: "-"},
		{Op: "count", Oracle: "index", With: map[string]any{"r": []any{"2"}}},
	}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestLoadRefuses(t *testing.T) {
	for _, c := range []struct{ file, set, want string }{
		{file: "orcales: {}", want: `p.yaml: orcales: unknown key "orcales"; did you mean "oracles"?`},
		{file: "data: {a: {path: a, weight-col: w}}", want: `data.a.weight-col: unknown key "weight-col"; did you mean "weight_col"?`},
		{file: "threads: 2.7", want: "threads: want a whole number, got 2.7"},
		{file: "threads: -1", want: "threads: -1 is negative"},
		{file: "jobs: {op: kth}", want: "jobs: want a list, got a mapping"},
		{file: "jobs: [~]", want: "jobs.0: is empty"},
		{file: "jobs: [{}]", want: "jobs.0.op: is required"},
		{file: "jobs: [{op: kth, with: {k: {a: 1}}}]", want: "jobs.0.with.k: want a value or a flat list"},
		{file: "data: {a: {path: [a]}}", want: "data.a.path: want text in quotes, got a list"},
		{file: "data: {a: }", want: "data.a.path: a file is required"},
		{file: "data: {a.b: {path: a}}", want: `data: the name "a.b"`},
		{file: "data: {a: {points: [[1], [1, 2]]}}", want: "data.a.points: point 1 has dimension 2"},
		{file: "data: {a: {points: [[.inf]]}}", want: "data.a.points: point 0 is [+Inf]"},
		{file: "data: {a: {points: [[1]], keep: [n]}}", want: "data.a.keep: does not apply"},
		{file: "plugins: {a: {sha256: abc}}", want: "plugins.a.sha256: want 64"},
		{file: "oracles: {a: {kind: index}}", want: "oracles.a.kind: want plugin.kind"},
		{file: "oracles: {a: {kind: p.k, from: [b]}, b: {kind: p.k, from: [c]}, c: {kind: p.k, from: [b]}}", want: "oracles.b.from: a cycle: b -> c -> b"},
		{file: "a: [", want: "p.yaml: yaml: line 1"},
		{file: "#" + strings.Repeat("x", maxFileSize), want: "at most 1 MiB"},
		{file: sample, set: "jobs.0.oracle=indx", want: `jobs.0.oracle: unknown oracle "indx"; did you mean "index"?`},
		{file: sample, set: "jobs.0.queries=there", want: `did you mean "here"?`},
		{file: sample, set: "jobs.0.out=p.yaml", want: "is the pipeline itself"},
		{file: sample, set: "data.Towns.metric=goe", want: `did you mean "geo"?`},
		{file: sample, set: "jobs.2.op=kth", want: "--set: jobs.2: want a position from 0 to 1"},
		{file: sample, set: "jobs.0.wiht.k=1", want: `--set: jobs.0.wiht: unknown key "wiht"; did you mean "with"?`},
		{file: sample, set: "jobs.0.op.x=1", want: "jobs.0.op holds a value"},
		{file: sample, set: "threads=2.7", want: "--set: threads: want a whole number"},
		{file: sample, set: "threads", want: "want key=value"},
	} {
		_, err := Load(writeFile(t, "p.yaml", c.file), strings.Fields(c.set)...)
		if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q with %q: %v; want %s", c.file, c.set, err, c.want)
		}
	}
}

func TestUnknownVariableIsNamed(t *testing.T) {
	t.Setenv("GEOHOST_THREDS", "2")
	const want = `GEOHOST_THREDS: threds: unknown key "threds"; did you mean "threads"?`
	if _, err := Load(writeFile(t, "p.yaml", sample)); !errors.Is(err, sdk.ErrInvalid) || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

// FuzzSet holds that an override is either refused as invalid, or gives a
// pipeline that can be printed and loaded again.
func FuzzSet(f *testing.F) {
	for _, seed := range []string{
		"jobs.0.with.k=[1,2]", "jobs.1.op=kth", "jobs.-1=", "jobs.0.with.k.0=1", "data.here.points.0.2=3",
		"data={a: {1: 2}}", "jobs=[{with: {1: 2}}]", "oracles.index.from=index", "=", "..=x", "jobs.0=~", "plugins.p.command=a,b",
	} {
		f.Add(seed, "jobs.0.with.eps=0.1")
	}
	path := writeFile(f, "p.yaml", sample)
	f.Fuzz(func(t *testing.T, first, second string) {
		p, err := Load(path, first, second)
		if err != nil {
			if !errors.Is(err, sdk.ErrInvalid) {
				t.Fatalf("%v is not ErrInvalid", err)
			}
			return
		}
		// As --print-config does. With the default indent, the library garbles text that starts with a line end.
		var printed strings.Builder
		encoder := yaml.NewEncoder(&printed)
		encoder.SetIndent(2)
		err = errors.Join(encoder.Encode(p), encoder.Close())
		if err == nil {
			_, err = Load(writeFile(t, "printed.yaml", printed.String()))
		}
		if err != nil {
			t.Fatalf("%v in\n%s", err, &printed)
		}
	})
}
