package write

import "slices"

// IsBinary reports whether the output that [Create] would start for a path and a format is not text.
func IsBinary(path, format string) bool {
	return isGzip(path, format) || slices.Contains([]string{"parquet", "npy", "las", "ply", "pcd"}, FormatOf(path, format))
}
