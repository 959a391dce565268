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
	return append(docs, filepath.Join(repo, "README.md"))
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

// manual runs the geohost commands of the docs' shell blocks, and those on p.npy in their text.
func manual(ts *testscript.TestScript, _ bool, _ []string) {
	inBlock, inText := regexp.MustCompile(`(?m)^(?:bin/)?(geohost .*)$`), regexp.MustCompile("`(geohost \\w+ p\\.npy[^`]*)`")
	for _, page := range pages(ts.Getenv("REPO")) {
		text := ts.ReadFile(page)
		commands := inBlock.FindAllStringSubmatch(strings.Join(blocks(text, "sh"), ""), -1)
		for _, command := range append(commands, inText.FindAllStringSubmatch(text, -1)...) {
			if ts.Exec("sh", "-c", "exec >/dev/null; "+command[1]) != nil {
				ts.Fatalf("%s: %s failed", page, command[1])
			}
		}
	}
}

// npy N FILE writes N points of the unit square.
func npy(ts *testscript.TestScript, _ bool, args []string) {
	points := synth.Uniform.Points(rand.New(rand.NewPCG(1, 2)), number(ts, args[0]), 2)
	w, err := write.Create(ts.MkAbs(args[1]), "", nil)
	ts.Check(err)
	ts.Check(w.Write(sdk.Info{Dim: 2}.CoordinateColumns(points)))
	ts.Check(w.Commit())
}

func TestManualLinksLeadSomewhere(t *testing.T) {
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
