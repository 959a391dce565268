package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func pages(repo string) []string {
	docs, _ := filepath.Glob(filepath.Join(repo, "docs", "*.md")) // The pattern is valid.
	top, _ := filepath.Glob(filepath.Join(repo, "*.md"))
	return append(top, docs...)
}

// blocks returns a page's fenced blocks in a language.
func blocks(page, language string) (found []string) {
	for _, rest := range strings.Split(page, "```"+language+"\n")[1:] {
		block, _, _ := strings.Cut(rest, "```")
		found = append(found, block)
	}
	return found
}

// snippets PAGE DIR writes each Go block of a page of the manual as a file.
func snippets(ts *testscript.TestScript, _ bool, args []string) {
	for i, code := range blocks(ts.ReadFile(args[0]), "go") {
		ts.Check(os.WriteFile(ts.MkAbs(fmt.Sprintf("%s/snippet%d.go", args[1], i)), []byte(code), 0o600))
	}
}

// TestManual runs each page's examples through real plugin processes; transcript_test.go says how they are written.
// A page starts in a folder of its own that holds examples, config and bin, and points of the unit square in p.npy
// and q.npy. $CLONE names the repository.
func TestManual(t *testing.T) {
	repo, err := filepath.Abs("../..")
	must(t, err)
	bin := builtPrograms(t)
	env := []string{"CLONE=" + repo, "GEOHOST_PLUGIN_PATH=" + bin, "PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH")}
	for _, page := range pages(repo) {
		t.Run(strings.TrimSuffix(filepath.Base(page), ".md"), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(repo, "examples"))))
			must(t, os.CopyFS(filepath.Join(dir, "config"), os.DirFS(filepath.Join(repo, "config"))))
			must(t, os.Symlink(bin, filepath.Join(dir, "bin")))
			must(t, writeUniform(filepath.Join(dir, "p.npy"), 2000))
			must(t, writeUniform(filepath.Join(dir, "q.npy"), 10))
			text, err := os.ReadFile(page)
			must(t, err)
			for _, fault := range checkExamples(t, string(text), dir, env) {
				t.Errorf("%s:%s", strings.TrimPrefix(page, repo+string(os.PathSeparator)), fault)
			}
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// npy N FILE writes N points of the unit square.
func npy(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(writeUniform(ts.MkAbs(args[1]), number(ts, args[0])))
}

func writeUniform(path string, n int) error {
	points := synth.Uniform.Points(rand.New(rand.NewPCG(1, 2)), n, 2)
	w, err := write.Create(path, "", nil)
	if err != nil {
		return err
	}
	if err := w.Write(sdk.Info{Dim: 2}.CoordinateColumns(points)); err != nil {
		return err
	}
	return w.Commit()
}

func TestLinksOfTheManualLeadSomewhere(t *testing.T) {
	link, heading, punctuation := regexp.MustCompile(`\]\(([^)#:]*)#?([^):]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\w -]`)
	for _, page := range pages("../..") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		prose := regexp.MustCompile("(?s)```.*?```").ReplaceAllString(string(text), "")
		for _, match := range link.FindAllStringSubmatch(prose, -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
			_, err := os.Stat(target)
			content, _ := os.ReadFile(target) // A folder has no headings.
			anchored := slices.ContainsFunc(heading.FindAllStringSubmatch(string(content), -1), func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == match[2]
			})
			if err != nil || match[2] != "" && !anchored {
				t.Errorf("%s: %s leads nowhere", page, match[0])
			}
		}
	}
}
