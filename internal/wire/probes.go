package wire

import "github.com/geohost/geohost/sdk"

// Probes returns how many queries have been asked of an oracle.
func Probes(o sdk.Oracle) int64 {
	if counted, ok := o.(interface{ probes() int64 }); ok {
		return counted.probes()
	}
	return 0
}
