package scan

import (
	"math"

	"github.com/geohost/geohost/sdk"
)

// selectKth returns an entry of positive weight at the k-th distance, unless the
// weight never reaches k. It is a weighted quickselect, and reorders the entries.
func selectKth(entries []Entry, k float64) (kth Entry, found bool) {
	// passed weighs the entries that were set aside as nearer than all that remain.
	var passed kahan
	for len(entries) > 0 {
		pivot := entries[len(entries)/2].Distance
		notFarther := keepWithin(entries, pivot)
		weight := passed
		var witness Entry
		for _, entry := range notFarther {
			weight.add(entry.Weight)
			if entry.Weight > 0 && entry.Distance >= witness.Distance {
				witness = entry
			}
		}
		if weight.sum < sdk.Threshold(k) {
			passed = weight
			entries = entries[len(notFarther):]
			continue
		}
		// The farthest of these reaches k. It is the answer unless a nearer one does too.
		if witness.Weight > 0 {
			kth, found = witness, true
		}
		entries = keepWithin(notFarther, math.Nextafter(witness.Distance, -1))
	}
	return kth, found
}

// keepWithin moves the entries within a radius to the front, and returns those.
func keepWithin(entries []Entry, radius float64) []Entry {
	kept := 0
	for i, entry := range entries {
		if entry.Distance <= radius {
			entries[i] = entries[kept]
			entries[kept] = entry
			kept++
		}
	}
	return entries[:kept]
}
