package wire

import (
	"runtime"

	"github.com/geohost/geohost/sdk"
)

func ownToWire(own *sdk.OwnRows) sdk.Ints {
	if own == nil {
		return nil
	}
	cells := sdk.Ints{int64(own.From), int64(own.To), 0}
	if own.ExcludeSelf {
		cells[2] = 1
	}
	return cells
}

func ownFromWire(column sdk.Cells) (own *sdk.OwnRows, ok bool) {
	cells, _ := column.(sdk.Ints)
	if len(cells) != 3 {
		return nil, false
	}
	return &sdk.OwnRows{From: int(cells[0]), To: int(cells[1]), ExcludeSelf: cells[2] != 0}, true
}

// collectGarbageBefore runs the garbage collector before a batch that is longer than a window. The answers to such a batch
// grow with the data set, and the collector would otherwise let those of several batches pile up.
func collectGarbageBefore(queries sdk.Queries) {
	if queries.Len() > sdk.Window(1) {
		runtime.GC()
	}
}
