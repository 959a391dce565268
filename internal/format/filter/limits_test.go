package filter

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/geohost/geohost/sdk"
)

// nested puts a form in the place of its own X so many times, and core in the last.
func nested(form, core string, depth int) string {
	before, after, _ := strings.Cut(form, "X")
	return strings.Repeat(before, depth) + core + strings.Repeat(after, depth)
}

// Each of these would take 2^300 steps if a shared part were evaluated for each of its uses.
func TestSharedPartsAreEvaluatedOnce(t *testing.T) {
	for condition, want := range map[string][]int64{
		nested("(0 < X < 3 ? 1 : 7)", "value", 300) + " == 1":                 {0, 1},
		nested("(-1 < 0 < X <= 2 < 3 ? 1 : 7)", "value", 300) + " == 1":       {0, 1},
		nested("(X in 2..5 ? 2 : 7)", "value", 300) + " == 2":                 {1, 2},
		nested("(X not in [0, 1, 10] ? 2 : 1)", "value", 300) + " == 2":       {1, 2},
		nested("(X ?: false)", "value > 2", 300):                              {2, 3},
		"value > median(" + nested("(0 < X < 9 ? 2 : 9)", "value", 300) + ")": {2, 3},
		"value > " + nested("median(X)", "value", maxStatistics):              {2, 3},
		"0 < value - median(value) < 5":                                       {2},
	} {
		if got, err := passing(t.Context(), condition); err != nil || !slices.Equal(got, want) {
			t.Errorf("%.60s: got %v, %v; want %v", condition, got, err, want)
		}
	}
}

func TestASharedValueDoesNotOutliveItsTable(t *testing.T) {
	f, err := New("2 < x < 5")
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range []float64{3, 9, 4} {
		if err := f.Write(t.Context(), sdk.Table{{Name: "x", Cells: sdk.Floats{x}}}, func(sdk.Table) error { return nil }); err != nil {
			t.Fatal(err)
		}
	}
	if _, kept := f.Counts(); kept != 2 {
		t.Errorf("kept %d rows, want 2", kept)
	}
}

func TestHugeConditionsGetShortErrors(t *testing.T) {
	deep, word := nested("(0 < X < 5 ? 1 : 2)", "value", 300), strings.Repeat("é", 2000)
	for condition, want := range map[string]string{
		deep:                              "is not true or false",
		deep + " >":                       "is not a condition",
		deep + ".a > 1":                   "cannot be used",
		deep + ".a() > 1":                 "cannot be used",
		deep + " < nil":                   "only == and !=",
		deep + " in 3":                    "needs a list",
		"name matches " + deep:            "text in quotes",
		"quantile(value, 2*" + deep + ")": "from 0 to 1",
		"1 < std(upper * " + deep + ")":   "infinite",
		word + " > 1":                     "unknown column",
		word + "(1) > 1":                  "unknown function",
		"1 " + word:                       "unexpected token",
		"1 < '" + word + "'":              "is not a number",
		"name matches '(" + word + "'":    "missing closing )",

		"name == '" + word + word + "'":                              "limit of 5000 bytes",
		"name matches '" + strings.Repeat("(a{1000})", 3000) + "'":   "limit of 5000 characters",
		"name matches '" + strings.Repeat("((a?){30}){30}", 2) + "'": "limit of 5000 characters",
		strings.Repeat("name matches 'a{1000}' or ", 6) + "true":     "limit of 5000 characters",
		"value > " + nested("median(X)", "value", 500):               "limit of 64",
		strings.Repeat("value + ", 6000) + "1 > 0":                   "maximum allowed nodes",
		strings.Repeat(" ", maxLength) + "true":                      "limit of 1 MiB",
	} {
		_, err := passing(t.Context(), condition)
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 500 {
			t.Errorf("%.60s: got %.600v, want a short error with %q", condition, err, want)
		}
	}
}

// Left alone, each of these would take minutes over one row.
func TestARowCanBeInterrupted(t *testing.T) {
	table := sdk.Table{{Name: "s", Cells: sdk.Strings{strings.Repeat("a", 1<<23)}}}
	for _, condition := range []string{"s matches '(a?){1000}b'", nested("upper(lower(X))", "s", 2000) + " == ''"} {
		f, err := New(condition)
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		err = f.Write(ctx, table, func(sdk.Table) error { return nil })
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%.60s: got %v", condition, err)
		}
	}
}
