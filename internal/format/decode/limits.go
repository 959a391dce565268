package decode

import "fmt"

const (
	// MaxFields bounds the columns of a file, used or not.
	MaxFields = 1 << 16
	// MaxLine bounds the bytes of one line or row of text.
	MaxLine = 16 << 20
	// BlockSize is how many bytes are read at once, and how much text one task parses.
	BlockSize = 256 << 10
	// LargeAllocation is the size in bytes from which free memory is checked before allocating.
	LargeAllocation = 8 << 20
)

// ErrLongLine is the problem with a line longer than [MaxLine].
var ErrLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLine>>20)
