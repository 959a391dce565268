package kernel

import "github.com/geohost/geohost/internal/bulk"

// Scratch returns the first n elements of *buffer, with [Slack] after them. It replaces a
// buffer that is too small, by one with an eighth to spare, and then keeps none of its content.
func Scratch[T int32 | ~float64](buffer *[]T, n int) []T {
	if cap(*buffer) < n+Slack {
		*buffer = bulk.Make[T](n + n/8 + 2*Slack)
	}
	return (*buffer)[:n]
}
