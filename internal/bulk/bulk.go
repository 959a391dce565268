// Package bulk allocates large columns, views them as bytes, and paces the collector for them.
package bulk

import "unsafe"

// hugePage is the size of a huge page on common processors.
const hugePage = 2 << 20

// Make returns n zeroed values, on huge pages where the system grants them on
// request. Faulting in small pages can cost more than the work done on them.
func Make[T any](n int) []T {
	column := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&column[0])), size))
	}
	return column
}
