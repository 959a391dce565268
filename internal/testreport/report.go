package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// An event is a line of "go test -json". Its Test is empty if it is about a whole package.
type event struct{ Action, Package, Test, Output string }

// A reporter holds each test's output until it knows whether that is wanted.
type reporter struct {
	out *bufio.Writer
	// pending has the lines of the running tests, by package and then by test.
	pending map[string]map[string][]string
	// skipped counts the skipped tests by their reason.
	skipped map[string]int
}

// report prints each package's result and the output of what failed, and then counts the skipped tests by reason.
func report(events io.Reader, out io.Writer) error {
	r := reporter{out: bufio.NewWriter(out), pending: map[string]map[string][]string{}, skipped: map[string]int{}}
	for decoder := json.NewDecoder(events); decoder.More(); {
		var e event
		if err := decoder.Decode(&e); err != nil {
			return err
		}
		r.take(e)
		if err := r.out.Flush(); err != nil {
			return err
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(r.skipped)) {
		r.print(fmt.Sprintf("left out, %d of the tests: %s\n", r.skipped[reason], reason))
	}
	return r.out.Flush()
}

func (r *reporter) take(e event) {
	if r.pending[e.Package] == nil {
		r.pending[e.Package] = map[string][]string{}
	}
	tests := r.pending[e.Package]
	switch e.Action {
	case "build-output":
		r.print(e.Output)
	case "output":
		if !strings.HasPrefix(e.Output, "=== ") && e.Output != "PASS\n" {
			tests[e.Test] = append(tests[e.Test], e.Output)
		}
	case "pass", "fail", "skip":
		r.finish(e, tests)
	}
}

func (r *reporter) finish(e event, tests map[string][]string) {
	lines := tests[e.Test]
	delete(tests, e.Test)
	switch {
	case e.Test == "" && e.Action == "fail":
		// A test that crashed or timed out has no ending of its own.
		for _, name := range slices.Sorted(maps.Keys(tests)) {
			r.print(tests[name]...)
		}
		r.print(lines...)
	case e.Test == "" && e.Action == "pass", e.Action == "fail":
		r.print(lines...)
	case e.Test != "" && e.Action == "skip":
		r.skipped[skipReason(lines)]++
	}
}

func (r *reporter) print(lines ...string) {
	_, _ = r.out.WriteString(strings.Join(lines, "")) // Flush returns the error.
}

// logged matches the first line of a test's message, and takes what follows the position.
var logged = regexp.MustCompile(`^\s+\S+\.go:\d+: (.+)`)

// skipReason returns the last message of a skipped test, but for the transcript that testscript logs after it.
func skipReason(lines []string) string {
	for _, line := range slices.Backward(lines) {
		if message := logged.FindStringSubmatch(line); message != nil && !strings.HasPrefix(message[1], "WORK=") {
			return message[1]
		}
	}
	return "no reason was given"
}
