//go:build unix

package main

import (
	"slices"
	"strings"
	"testing"
)

func TestServedOracleKeepsItsSpace(t *testing.T) {
	type question struct{ args, want string }
	for data, questions := range map[string][]question{
		"{points: [[1, 1], [9, 8]], metric: manhattan, box: 10}": {
			{"kth -k 2 --at 1,1 --verify 1", "0,2,5,5,5,1"},
			{"info", "in a periodic box of side 10"},
			{"kth -k 2 --at 1,1 --box 9", "has its own space"},
			{"kth -k 2 --at 1,1 --units m", "needs the geo or the sky metric"},
		},
		"{points: [[0, 0], [0, 1]], metric: geo, units: mi}": {
			{"kth -k 2 --at 0,0", "0,2,69.093"},
			{"kth -k 2 --at 0,0 --units m --verify 1", "0,2,111195.08"},
		},
	} {
		dir := t.TempDir()
		writeInPlace(t, dir, "p.yaml", "plugins: {points: {command: [serve-test-points]}}\noracles: {set: {data: d}}\ndata: {d: "+data+"}")
		_, _, flags := servePipeline(t, dir, "")
		for _, q := range questions {
			output, _ := inFolder(t, dir, "", slices.Concat(strings.Fields(q.args), flags)...).CombinedOutput()
			if !strings.Contains(string(output), q.want) {
				t.Errorf("%s on %s: got %s, want %q", q.args, data, output, q.want)
			}
		}
	}
}
