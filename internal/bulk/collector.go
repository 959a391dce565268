package bulk

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// startPercent puts the first collection at a heap of 24 MiB, which a small command never reaches.
	startPercent = 600
	// smallHeap is that size. Under it, collections would come so often that they would cost more than the work between them.
	smallHeap = 24 << 20
	// ampleGarbage is about what a window of queries and its answers take. Allowing more saves little time.
	ampleGarbage = 64 << 20
)

// LimitGarbage keeps garbage under a percentage of the heap once that is no longer small, unless GOGC is
// set. A heap of a few large columns without pointers costs nothing to scan, and much memory to double,
// so the percentage falls as such a heap grows.
func LimitGarbage(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(startPercent)
		paceAfterCollection(percent)
	}
}

// paceAfterCollection sets the collector's pace after every collection from now on.
func paceAfterCollection(most int) {
	runtime.AddCleanup(new([64]byte), func(most int) {
		heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
		metrics.Read(heap)
		debug.SetGCPercent(garbagePercent(most, heap[0].Value.Uint64(), heap[1].Value.Uint64()))
		paceAfterCollection(most)
	}, most)
}

// garbagePercent returns the garbage to allow, from 1 to most percent of the live bytes, or more if they stay within smallHeap.
// A collection costs time for the scanned bytes alone, so as many again are allowed, or else ampleGarbage.
func garbagePercent(most int, live, scanned uint64) int {
	percent := 100 * max(ampleGarbage, scanned) / max(live, 1)
	toSmallHeap := 100 * (smallHeap - min(live, smallHeap)) / max(live, 1)
	return int(max(1, min(percent, uint64(most)), min(toSmallHeap, startPercent)))
}
