//go:build !linux

package memory

// systemLimits knows of no bound: macOS and Windows enlarge their swap on demand.
func systemLimits() Limits { return Limits{unlimited, unlimited} }
