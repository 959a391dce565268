package kernel

import (
	"encoding/binary"
	"math"
)

// portableBuckets leaves each code's top bit free, so that one subtraction compares eight codes.
const portableBuckets = 128

func bucketGo(b *buckets, keys []float64, lo, hi float64, rank int) (under int) {
	var counts [portableBuckets]int32
	scale, codes := bucketScale(hi-lo, portableBuckets-1), b.codes[:len(keys)]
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
		var before, upTo uint32
		for first := 0; first < MarksPerWord; first += 8 {
			eight := binary.LittleEndian.Uint64(codes[first:])
			before |= bytesUnder(eight, chosen) << first
			upTo |= bytesUnder(eight, chosen+1) << first
		}
		b.under[i], b.undecided[i] = before, upTo&^before
	}
	return under
}

// bytesUnder returns a bit for each of eight bytes that is under a limit. The bytes are under 128, and the limit at most that.
func bytesUnder(eight uint64, limit int) uint32 {
	const (
		ones    = 0x0101010101010101
		topBits = 0x80 * ones
		// A product with this has the top bit of each byte in its own top byte.
		gather = 0x0002040810204081
	)
	under := ^((eight | topBits) - uint64(limit)*ones) & topBits
	return uint32(under * gather >> 56)
}

func separateGo[T int32 | float64](marks Marks, values, to []T) {
	left, right := 0, len(to)-1
	for _, word := range marks {
		run := values[:min(len(values), MarksPerWord)]
		values = values[len(run):]
		switch word {
		case math.MaxUint32:
			left += copy(to[left:], run)
		case 0:
			for _, value := range run {
				to[right] = value
				right--
			}
		default:
			// Each goes to both sides, and only one side moves on, which needs no branch.
			for _, value := range run {
				to[left], to[right] = value, value
				mark := int(word & 1)
				left += mark
				right += mark - 1
				word >>= 1
			}
		}
	}
}
