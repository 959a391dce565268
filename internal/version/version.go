// Package version tells which release the host and its plugins were built from.
package version

import "runtime/debug"

// release is set by the linker in `make` builds.
var release string

// String returns the release, or the module's version where `go install` recorded one.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
