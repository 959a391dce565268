package params

import (
	"fmt"
	"strings"
)

// Unknown returns the error for a name that is none of the known ones. It offers
// the near miss if there is one, else all of them. what is a noun, such as "key".
func Unknown(what, name string, known []string) error {
	if near := nearMiss(name, known); near != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, near)
	}
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q; there are none", what, name)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(known, ", "))
}

// nearMiss returns the closest known name within one edit for every three
// letters, whatever the case, or "".
func nearMiss(name string, known []string) string {
	best, limit := "", (len(name)+1)/3+1
	for _, candidate := range known {
		if len(name) > 2*len(candidate) {
			continue
		}
		if d := edits(strings.ToLower(name), strings.ToLower(candidate)); d < limit {
			best, limit = candidate, d
		}
	}
	return best
}

// WithinOneEdit reports whether a and b are equal but for one slip of the hand at most.
func WithinOneEdit(a, b string) bool { return edits(a, b) <= 1 }

// edits counts the insertions, deletions, changes and adjacent swaps between a and b.
func edits(a, b string) int {
	cost := make([][]int, len(a)+1)
	for i := range cost {
		cost[i] = make([]int, len(b)+1)
		for j := range cost[i] {
			switch {
			case i == 0 || j == 0:
				cost[i][j] = i + j
			case a[i-1] == b[j-1]:
				cost[i][j] = cost[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				cost[i][j] = 1 + min(cost[i-2][j-2], cost[i-1][j], cost[i][j-1])
			default:
				cost[i][j] = 1 + min(cost[i-1][j-1], cost[i-1][j], cost[i][j-1])
			}
		}
	}
	return cost[len(a)][len(b)]
}
