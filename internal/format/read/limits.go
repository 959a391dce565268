package read

import "fmt"

const (
	// maxFields bounds the columns of a file, used or not.
	maxFields = 1 << 16
	// maxLine bounds the bytes of one line or row of text.
	maxLine = 16 << 20
	// blockSize is how many bytes are read at once, and how much text one task parses.
	blockSize = 256 << 10
	// largeAllocation is the size in bytes from which free memory is checked before allocating.
	largeAllocation = 8 << 20
)

// errLongLine is the problem with a line longer than [maxLine].
var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", maxLine>>20)
