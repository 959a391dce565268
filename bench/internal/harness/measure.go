package harness

import (
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// Patience is the time after which a measurement is not worth repeating.
const Patience = time.Second

// Fastest returns the seconds that the quickest of several runs took.
func Fastest(run func() error) (float64, error) {
	best, began := math.Inf(1), time.Now()
	for i := 0; i < *Repeats && time.Since(began) < Patience; i++ {
		runtime.GC()
		start := time.Now()
		if err := run(); err != nil {
			return 0, err
		}
		best = min(best, time.Since(start).Seconds())
	}
	return best, nil
}

// OneThread limits this process to one core until the function returned is called.
func OneThread() (restore func()) {
	before := runtime.GOMAXPROCS(1)
	return func() { runtime.GOMAXPROCS(before) }
}

// Agree fails unless a peer's answers are the first of ours, within a relative tolerance.
func Agree(peer string, theirs, ours []float64, tolerance float64) error {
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

// Heading starts a Markdown table.
func Heading(title string, columns ...any) {
	fmt.Printf("\n### %s\n\n", title)
	Row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

// Times is a ratio in a table.
type Times float64

// Row prints a line of a table, with floats to three figures.
func Row(cells ...any) {
	for _, cell := range cells {
		switch value := cell.(type) {
		case float64:
			cell = Figures(value)
		case Times:
			cell = Figures(float64(value)) + "x"
		}
		fmt.Print("| ", cell, " ")
	}
	fmt.Println("|")
}

// Figures formats a number to three significant figures, or as a whole number from 100 up.
func Figures(x float64) string {
	decimals := 0
	if x > 0 && x < 100 {
		decimals = 2 - int(math.Floor(math.Log10(x)))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}
