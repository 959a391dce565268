package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// portableBuckets leaves each code's top bit free, so that one subtraction compares eight codes.
const portableBuckets = 128

func bucketGo(b *buckets, keys []float64, lo, hi float64, rank int) (under int) {
	var counts [portableBuckets]int32
	// More buckets than keys would only take longer to add up.
	scale, codes := bucketScale(hi-lo, min(portableBuckets, len(b.codes))-1), b.codes[:len(keys)]
	for i, key := range keys {
		code := int((key-lo)*scale) & (portableBuckets - 1)
		codes[i] = byte(code)
		counts[code]++
	}
	for i := len(keys); i < len(b.codes); i++ {
		b.codes[i] = portableBuckets - 1
	}
	chosen := 0
	for ; under+int(counts[chosen]) <= rank; chosen++ {
		under += int(counts[chosen])
	}
	for i := range b.under {
		codes := (*[MarksPerWord]byte)(b.codes[i*MarksPerWord:])
		before, upTo := codesUnder(codes, chosen), codesUnder(codes, chosen+1)
		b.under[i], b.undecided[i] = before, upTo&^before
	}
	return under
}

// codesUnder marks the codes that are under a limit, which is at most portableBuckets.
func codesUnder(codes *[MarksPerWord]byte, limit int) uint32 {
	const (
		ones    = 0x0101010101010101
		topBits = 0x80 * ones
		// A product with this has the top bit of each byte in its own top byte.
		gather = 0x0002040810204081
	)
	// Taking a code from 127 + limit leaves the top bit set just if the code is under the limit, and never borrows.
	limits := uint64(0x7f+limit) * ones
	eight := func(first int) uint32 {
		under := (limits - binary.LittleEndian.Uint64(codes[first:])) & topBits
		return uint32(under*gather>>56) << first
	}
	return eight(0) | eight(8) | eight(16) | eight(24)
}

func compareGo(keys []float64, pivot float64, under, same Marks) {
	for word := range under {
		var less, equal uint32
		for i, key := range keys[word*MarksPerWord : min((word+1)*MarksPerWord, len(keys))] {
			less |= uint32(bit(key < pivot)) << (i % MarksPerWord)
			equal |= uint32(bit(key == pivot)) << (i % MarksPerWord)
		}
		under[word], same[word] = less, equal
	}
}

func separateGo[T int32 | float64](marks Marks, values, to []T) {
	// to shrinks to the gap between the two sides, so it is always as long as values.
	for ; len(values) >= MarksPerWord; marks, values = marks[1:], values[MarksPerWord:] {
		left, right := (*[MarksPerWord]T)(to), (*[MarksPerWord]T)(to[len(to)-MarksPerWord:])
		separateWord(marks[0], (*[MarksPerWord]T)(values), left, right)
		marked := bits.OnesCount32(marks[0])
		to = to[marked : len(to)-(MarksPerWord-marked)]
	}
	marked := 0
	for i, value := range values {
		to[marked], to[len(to)-1-i+marked] = value, value
		marked += int(marks[0] >> i & 1)
	}
}

// separateWord writes the marked values to the start of left, and the others to the end of right. Inlined, it would run out of registers.
//
//go:noinline
func separateWord[T int32 | float64](word uint32, values, left, right *[MarksPerWord]T) {
	const last = MarksPerWord - 1
	switch word {
	case math.MaxUint32:
		*left = *values
	case 0:
		for i, value := range values {
			right[last-i] = value
		}
	default:
		// Each goes to both sides, and only one side moves on, which needs no branch.
		marked := uint32(0)
		for i := uint32(0); i < MarksPerWord; i += 2 {
			first, second := values[i&last], values[(i+1)&last]
			left[marked&last], right[(last-i+marked)&last] = first, first
			marked += word & 1
			left[marked&last], right[(last-1-i+marked)&last] = second, second
			marked += word >> 1 & 1
			word >>= 2
		}
	}
}
