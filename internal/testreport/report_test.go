package main

import (
	"bytes"
	"encoding/json"
	"testing"
)

func TestReportShowsFailuresAndCountsSkips(t *testing.T) {
	var events, printed bytes.Buffer
	for _, e := range []event{
		{"output", "a", "Passes", "    a_test.go:1: chatter\n"},
		{"pass", "a", "Passes", ""},
		{"output", "a", "Skips", "    a_test.go:2: looking\n"},
		{"output", "a", "Skips", "    a_test.go:3: no Python\n"},
		{"output", "a", "Skips", "    testscript.go:9: WORK=$WORK\n"},
		{"output", "a", "Skips", "--- SKIP: Skips\n"},
		{"skip", "a", "Skips", ""},
		{"output", "a", "", "PASS\n"},
		{"output", "a", "", "ok a\n"},
		{"pass", "a", "", ""},
		{"output", "b", "Skips", "    b_test.go:3: no Python\n"},
		{"skip", "b", "Skips", ""},
		{"output", "b", "Fails", "=== RUN Fails\n"},
		{"output", "b", "Fails", "    b_test.go:4: wrong\n"},
		{"fail", "b", "Fails", ""},
		{"output", "b", "Crashes", "panic\n"},
		{"output", "b", "", "FAIL b\n"},
		{"fail", "b", "", ""},
		{"build-output", "", "", "c.go:1: undefined\n"},
	} {
		if err := json.NewEncoder(&events).Encode(e); err != nil {
			t.Fatal(err)
		}
	}
	const want = "ok a\n    b_test.go:4: wrong\npanic\nFAIL b\nc.go:1: undefined\nleft out, 2 of the tests: no Python\n"
	if err := report(&events, &printed); err != nil || printed.String() != want {
		t.Errorf("got %v and\n%s", err, &printed)
	}
}
