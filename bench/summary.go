package main

import (
	"cmp"
	"fmt"
	"slices"
)

// lead is geohost's time beside that of the fastest peer.
type lead struct {
	ours, theirs float64
	peer         string
}

// consider takes a peer as the fastest, if it is the first or the fastest so far.
func (l *lead) consider(peer string, time float64) {
	if l.peer == "" || time < l.theirs {
		l.peer, l.theirs = peer, time
	}
}

// ratio is how many times as fast geohost is. Under 1, the peer wins.
func (l lead) ratio() times { return times(l.theirs / l.ours) }

func (l lead) String() string {
	return fmt.Sprintf("%s (%sx %s)", figures(l.ours), figures(float64(l.ratio())), l.peer)
}

// summary gathers cells from several tables into one, of the shape that docs/performance.md shows.
// Rows and columns stand in the order in which they were first named.
type summary struct {
	rows, columns []string
	cells         map[[2]string]string
}

func (t *summary) set(row, column, cell string) {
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

func (t *summary) print(title string) {
	header := []any{""}
	for _, column := range t.columns {
		header = append(header, column)
	}
	heading(title, header...)
	for _, name := range t.rows {
		cells := []any{name}
		for _, column := range t.columns {
			cells = append(cells, cmp.Or(t.cells[[2]string{name, column}], "-"))
		}
		row(cells...)
	}
}
