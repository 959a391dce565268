package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/readtest"
)

// TestCases runs commands on files whose coordinates are easy to mistake. Each line of the table has a command and its right result.
func TestCases(t *testing.T) { runCases(t, readtest.Shared(t, "cases/cases.tsv")) }

// TestFaultCases does the same for files that were once misread or refused.
func TestFaultCases(t *testing.T) { runCases(t, readtest.Shared(t, "faults/cases.tsv")) }

func runCases(t *testing.T, path string) {
	t.Helper()
	table, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	if len(lines) == 0 {
		t.Fatal("the table has no cases")
	}
	plugins := builtPrograms(t)
	for _, line := range lines {
		cells := strings.Split(line, "\t")
		t.Run(cells[0], func(t *testing.T) {
			if cells[1] == "warns --images" {
				t.Skip("there is no flag to count periodic images")
			}
			args := strings.Fields(cells[0])
			if args[0] == "info" {
				args = append(args, "--format", "json")
			}
			var results, messages bytes.Buffer
			cmd := exec.CommandContext(t.Context(), "geohost", args...)
			cmd.Dir, cmd.Stdout, cmd.Stderr = filepath.Dir(path), &results, &messages
			cmd.Env = append(os.Environ(), "GEOHOST_PLUGIN_PATH="+plugins)
			_ = cmd.Run() // The status is judged below.
			if err := judgeCase(cells[1], cmd.ProcessState.ExitCode(), results.String(), messages.String()); err != nil {
				t.Errorf("want %s: %v\n%s", cells[1], err, &messages)
			}
		})
	}
}

func judgeCase(right string, status int, results, messages string) error {
	kind, want, _ := strings.Cut(right, " ")
	_, warning, warned := strings.Cut(messages, "geohost: warning:")
	var got string
	switch {
	case kind == "refused" && status == exitInvalid && strings.Contains(messages, want):
		return nil
	case kind == "refused" || status != 0:
		return fmt.Errorf("got status %d", status)
	case warned != (kind == "warns") || warned && !strings.Contains(warning, want):
		return fmt.Errorf("got the warning %q", warning)
	case warned:
		return nil
	case kind == "distance":
		got = firstCell(results, kind)
		distance, gotErr := strconv.ParseFloat(got, 64)
		wanted, wantErr := strconv.ParseFloat(want, 64)
		if gotErr == nil && wantErr == nil && math.Abs(distance-wanted) <= 1e-6*wanted {
			return nil
		}
	case kind == "has" && strings.Contains(results, want):
		return nil
	case kind == "has":
		got = results
	case kind == "lines":
		got = strconv.Itoa(strings.Count(results, "\n"))
	case kind == "cell":
		var column string
		column, want, _ = strings.Cut(want, " ")
		got = firstCell(results, column)
	default:
		var facts map[string]any
		if err := json.Unmarshal([]byte(results), &facts); err != nil {
			return err
		}
		got = fmt.Sprint(facts[kind])
	}
	if got != want {
		return fmt.Errorf("got %q", got)
	}
	return nil
}

// firstCell returns a column of a CSV table's first row, or "" if it has none.
func firstCell(table, column string) string {
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || len(rows) < 2 || !slices.Contains(rows[0], column) {
		return ""
	}
	return rows[1][slices.Index(rows[0], column)]
}
