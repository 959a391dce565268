package bulk

import (
	"os"
	"runtime"
	"runtime/debug"
)

// startPercent puts the first collection at a heap of 24 MiB, which a small command never reaches.
const startPercent = 600

// LimitGarbage keeps garbage under a percentage of the heap from the first collection on, unless GOGC is
// set. A heap of a few large columns without pointers costs nothing to scan, and much memory to double.
func LimitGarbage(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(startPercent)
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, percent)
	}
}
