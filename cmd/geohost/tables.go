package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/geohost/geohost/host"
)

func printStats(w io.Writer, stats host.Stats, total time.Duration) error {
	var rows [][]string
	for _, stage := range append(stats.Stages, host.Stage{Name: "total", Time: total}) {
		rows = append(rows, []string{stage.Name, fmt.Sprintf("%.3f s", stage.Time.Seconds())})
	}
	for _, oracle := range stats.Oracles {
		facts := fmt.Sprintf("%s, %d probes", oracle.Kind, oracle.Probes)
		if kernel := oracle.Info.Details["kernel"]; kernel != "" {
			facts += ", kernel " + kernel
		}
		rows = append(rows, []string{oracle.Name, facts})
	}
	return printTable(w, rows)
}

// printTable aligns the cells, which may hold any text, and writes them in one call.
func printTable(w io.Writer, rows [][]string) error {
	var lines, aligned strings.Builder
	for _, row := range rows {
		for i, cell := range row {
			if i > 0 {
				lines.WriteByte('\t')
			}
			lines.WriteString(printable(cell))
		}
		lines.WriteByte('\n')
	}
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	_, err := io.WriteString(table, lines.String())
	if err := cmp.Or(err, table.Flush()); err != nil {
		return err
	}
	_, err = io.WriteString(w, aligned.String())
	return err
}
