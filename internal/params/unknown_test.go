package params

import "testing"

func TestEachSlipIsOneEdit(t *testing.T) {
	for typed, want := range map[string]int{"rank": 0, "rnak": 1, "ran": 1, "ranks": 1, "rink": 1, "rnxk": 2, "rxak": 2, "arkn": 2, "": 4} {
		if got := edits(typed, "rank"); got != want {
			t.Errorf("%q is %d edits from rank, want %d", typed, got, want)
		}
	}
}
