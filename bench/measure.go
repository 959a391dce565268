package main

import (
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// patience is the time after which a measurement is not worth repeating.
const patience = time.Second

// fastest returns the seconds that the quickest of several runs took.
func fastest(run func() error) (float64, error) {
	best, began := math.Inf(1), time.Now()
	for i := 0; i < *repeats && time.Since(began) < patience; i++ {
		runtime.GC()
		start := time.Now()
		if err := run(); err != nil {
			return 0, err
		}
		best = min(best, time.Since(start).Seconds())
	}
	return best, nil
}

// oneThread limits this process to one core until the function returned is called.
func oneThread() (restore func()) {
	before := runtime.GOMAXPROCS(1)
	return func() { runtime.GOMAXPROCS(before) }
}

// agree fails unless a peer's answers are the first of ours, within a relative tolerance.
func agree(peer string, theirs, ours []float64, tolerance float64) error {
	if len(theirs) == 0 || len(theirs) > len(ours) {
		return fmt.Errorf("%s gave %d answers, and geohost %d", peer, len(theirs), len(ours))
	}
	for i, value := range theirs {
		if !(math.Abs(value-ours[i]) <= tolerance*math.Abs(value)) {
			return fmt.Errorf("query %d: %s says %v, and geohost %v", i, peer, value, ours[i])
		}
	}
	return nil
}

// heading starts a Markdown table.
func heading(title string, columns ...any) {
	fmt.Printf("\n### %s\n\n", title)
	row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

// times is a ratio in a table.
type times float64

// row prints a line of a table, with floats to three figures.
func row(cells ...any) {
	for _, cell := range cells {
		switch value := cell.(type) {
		case float64:
			cell = figures(value)
		case times:
			cell = figures(float64(value)) + "x"
		}
		fmt.Print("| ", cell, " ")
	}
	fmt.Println("|")
}

func figures(x float64) string {
	decimals := 0
	if x > 0 && x < 100 {
		decimals = 2 - int(math.Floor(math.Log10(x)))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}
