package bulk

import (
	"strings"
	"unsafe"
)

// This file lets a large column move without being in memory twice: the pages of its new
// place are taken only as they are written, and those of the old are given back once read.

// MoveBytes is how much of a column is best copied before that part is released.
const MoveBytes = 8 * hugePage

// Uninitialized returns room for n values, which must be written before they are read.
// Unlike that of [Make], it is sure to take no memory until then: the runtime
// clears the whole of an ordinary allocation if any of its addresses were used before.
func Uninitialized[T Fixed](n int) []T {
	size := n * SizeOf[T]()
	if size < hugePage {
		return make([]T, n)
	}
	// A Builder is the one way to get memory from the heap that is not cleared. So large a block starts on a page.
	var block strings.Builder
	block.Grow(size)
	column := unsafe.Slice((*T)(unsafe.Pointer(unsafe.StringData(block.String()))), n)
	adviseHuge(Bytes(column))
	return column
}

// Release gives the memory of values back to the system at once, where that is Linux. They may be written again,
// but what they hold until then is undefined. Only whole huge pages go, as giving back less would split one.
func Release[T Fixed](values []T) {
	memory := Bytes(values)
	lead := int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % hugePage)
	if size := (len(memory) - lead) / hugePage * hugePage; size > 0 {
		adviseUnneeded(memory[lead : lead+size])
	}
}

// Move appends values to a column that has room for them, and releases them as it goes.
func Move[T Fixed](column, values []T) []T {
	step := MoveBytes / SizeOf[T]()
	for from := 0; from < len(values); from += step {
		to := min(from+step, len(values))
		column = append(column, values[from:to]...)
		// The last step is named again for the sake of the page that the two share.
		Release(values[max(from-step, 0):to])
	}
	return column
}

// Regrow moves a column, which nothing else may refer to, to a place with room for so many values.
func Regrow[T Fixed](column []T, capacity int) []T {
	return Move(Uninitialized[T](capacity)[:0], column)
}

// Builder gathers a column whose length is not known. The zero value is empty.
type Builder[T Fixed] struct {
	pieces [][]T
	length int
}

// Len returns the number of values so far.
func (b *Builder[T]) Len() int { return b.length }

// Reserve makes room for n more values. If that is all that a builder ever holds, they are not moved again.
func (b *Builder[T]) Reserve(n int) { b.pieces = append(b.pieces, Uninitialized[T](n)[:0]) }

// Append copies values to the end of the column.
func (b *Builder[T]) Append(values []T) {
	if len(values) == 0 {
		return
	}
	last := len(b.pieces) - 1
	if last < 0 || cap(b.pieces[last])-len(b.pieces[last]) < len(values) {
		// Pieces that grow with the column are few, and so are their ends, which cannot be released.
		b.Reserve(max(len(values), b.length/2))
		last++
	}
	b.pieces[last] = append(b.pieces[last], values...)
	b.length += len(values)
}

// Take returns the column, or nil if it has no values, and leaves the builder empty.
func (b *Builder[T]) Take() []T {
	pieces, length := b.pieces, b.length
	*b = Builder[T]{}
	if length == 0 {
		return nil
	}
	if len(pieces) == 1 {
		return pieces[0][:length:length]
	}
	column := Uninitialized[T](length)[:0]
	for _, piece := range pieces {
		column = Move(column, piece)
	}
	return column
}
