package harness

import (
	"cmp"
	"fmt"
	"slices"
)

// Lead is geohost's time beside that of the fastest peer.
type Lead struct {
	Ours, Theirs float64
	Peer         string
}

// Consider takes a peer as the fastest, if it is the first or the fastest so far.
func (l *Lead) Consider(peer string, time float64) {
	if l.Peer == "" || time < l.Theirs {
		l.Peer, l.Theirs = peer, time
	}
}

// Ratio is how many times as fast geohost is. Under 1, the peer wins.
func (l Lead) Ratio() Times { return Times(l.Theirs / l.Ours) }

func (l Lead) String() string {
	return fmt.Sprintf("%s (%sx %s)", Figures(l.Ours), Figures(float64(l.Ratio())), l.Peer)
}

// Summary gathers cells from several tables into one, of the shape that docs/performance.md shows.
// Rows and columns stand in the order in which they were first named.
type Summary struct {
	rows, columns []string
	cells         map[[2]string]string
}

// Set fills one cell.
func (t *Summary) Set(row, column, cell string) {
	if t.cells == nil {
		t.cells = map[[2]string]string{}
	}
	if !slices.Contains(t.rows, row) {
		t.rows = append(t.rows, row)
	}
	if !slices.Contains(t.columns, column) {
		t.columns = append(t.columns, column)
	}
	t.cells[[2]string{row, column}] = cell
}

// Print prints the table under a title.
func (t *Summary) Print(title string) {
	header := []any{""}
	for _, column := range t.columns {
		header = append(header, column)
	}
	Heading(title, header...)
	for _, name := range t.rows {
		cells := []any{name}
		for _, column := range t.columns {
			cells = append(cells, cmp.Or(t.cells[[2]string{name, column}], "-"))
		}
		Row(cells...)
	}
}
