package kernel

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/geohost/geohost/internal/bulk"
)

// This file holds the two steps of a cut in a tree's build: marking the items that go left, and moving a column by the marks.
// Processors with AVX-512 run the AVX2 loops.

// MarksPerWord is the number of items that one word of [Marks] describes.
const MarksPerWord = 32

// Marks is a set of items, in which item i is bit i%32 of word i/32. The bits after the last item are 0.
type Marks []uint32

// Leads reports whether the marked items, of which there are so many, come before all others.
func (m Marks) Leads(count int) bool {
	for _, word := range m[:count/MarksPerWord] {
		if word != math.MaxUint32 {
			return false
		}
	}
	rest := count % MarksPerWord
	return rest == 0 || m[count/MarksPerWord] == 1<<rest-1
}

func (m Marks) count() (n int) {
	for _, word := range m {
		n += bits.OnesCount32(word)
	}
	return n
}

// Marker finds the least of some keys. It owns scratch space, so each goroutine needs its own.
type Marker struct {
	Selector
	// words holds both sets of marks that buckets describes.
	words Marks
	// fewCodes serves keys so few that their spare space cannot hold a word's worth of codes.
	fewCodes [MarksPerWord]byte
}

// buckets is what sorting keys into even steps of their range tells about one rank.
type buckets struct {
	// under marks the keys in the buckets before the one that holds the rank, and undecided those in that bucket.
	under, undecided Marks
	// codes holds each key's bucket. Its length is rounded up to whole words of marks.
	codes []byte
}

// MarkLeast marks the count least keys of a pool without weights, where 0 < count < len(pool.Keys). Of equal keys it
// prefers the first, or the last if fromEnd is set. It overwrites spare, which is as long as the keys.
// The marks are valid until the next call.
//
// Each key is rounded to one byte, so that vectors take many at a time. Rounding keeps the order, so only the keys
// of a single bucket are compared exactly, and the result does not depend on how an instruction set rounds.
func (m *Marker) MarkLeast(pool *Pool, count int, fromEnd bool, spare []float64) Marks {
	keys := floats(pool.Keys)
	words := (len(keys) + MarksPerWord - 1) / MarksPerWord
	if len(m.words) < 2*words {
		m.words = make(Marks, 2*words)
	}
	b := buckets{under: m.words[:words], undecided: m.words[words : 2*words], codes: m.fewCodes[:]}
	if words > 1 {
		b.codes = bulk.Bytes(spare)[:words*MarksPerWord]
	}
	under := m.ISA.bucket(&b, keys, float64(pool.Lo), float64(pool.Hi), count)
	if under == count {
		return b.under
	}
	// The last bucket may have taken in the codes after the last key.
	lastWord := uint32(math.MaxUint32) >> (words*MarksPerWord - len(keys))
	b.undecided[words-1] &= lastWord
	if 3*b.undecided.count() > 2*len(keys) {
		// The keys are so skewed that picking out the undecided ones would cost more than it saves.
		pivot, _ := m.SelectAmongMany(pool, float64(count))
		m.ISA.compare(&b, keys, float64(pivot))
		b.under[words-1] &= lastWord
		b.undecided[words-1] &= lastWord
		under = b.under.count()
	} else {
		under += m.narrowToTies(&b, keys, count-under, spare)
	}
	b.takeTies(count-under, fromEnd)
	return b.under
}

// narrowToTies finds the count-th least of the undecided keys, and leaves undecided only those that equal it.
// It marks the lesser ones as under, and returns how many they are.
func (m *Marker) narrowToTies(b *buckets, keys []float64, count int, spare []float64) (lesser int) {
	n := 0
	for i, word := range b.undecided {
		for ; word != 0; word &= word - 1 {
			spare[n] = keys[i*MarksPerWord+bits.TrailingZeros32(word)]
			n++
		}
	}
	pool := Pool{Keys: AsKeys(spare[:n]), Total: float64(n)}
	pool.Lo, pool.Hi = m.ISA.KeyRange(pool.Keys)
	if pool.Lo == pool.Hi {
		return 0
	}
	pivot, _ := m.SelectAmongMany(&pool, float64(count))
	next := 0
	for i, word := range b.undecided {
		var under, equal uint32
		for ; word != 0; word &= word - 1 {
			key, own := pool.Keys[next], word&-word
			under |= own & -uint32(bit(key < pivot))
			equal |= own & -uint32(bit(key == pivot))
			next++
		}
		b.under[i] |= under
		b.undecided[i] = equal
		lesser += bits.OnesCount32(under)
	}
	return lesser
}

// takeTies marks as under the first count of the undecided keys, or the last.
func (b *buckets) takeTies(count int, fromEnd bool) {
	i, step := 0, 1
	if fromEnd {
		i, step = len(b.undecided)-1, -1
	}
	for ; bits.OnesCount32(b.undecided[i]) < count; i += step {
		b.under[i] |= b.undecided[i]
		count -= bits.OnesCount32(b.undecided[i])
	}
	word := b.undecided[i]
	if fromEnd {
		b.under[i] |= withoutLowest(word, bits.OnesCount32(word)-count)
	} else {
		b.under[i] |= word &^ withoutLowest(word, count)
	}
}

// withoutLowest clears so many of the lowest bits that are set in a word.
func withoutLowest(word uint32, count int) uint32 {
	for range count {
		word &= word - 1
	}
	return word
}

// bucketScale returns the factor that takes a width to the number of the last bucket. It is finite however small the width.
func bucketScale(width float64, last int) float64 { return min(float64(last)/width, math.MaxFloat64) }

// bucket fills in b for the key that sorting would put at index rank, and returns how many keys it marks as under.
func (isa ISA) bucket(b *buckets, keys []float64, lo, hi float64, rank int) int {
	if !isa.hasAVX2() {
		return bucketGo(b, keys, lo, hi, rank)
	}
	encodeAVX2(at(keys), len(b.codes), lo, bucketScale(hi-lo, math.MaxUint8), at(b.codes))
	for i := len(keys); i < len(b.codes); i++ {
		b.codes[i] = math.MaxInt8 // These codes are signed.
	}
	return bisectAVX2(at(b.codes), len(b.codes), rank, at(b.under), at(b.undecided))
}

// compare marks the keys below a pivot as under, and those that equal it as undecided. The marks after the last key are rubbish.
func (isa ISA) compare(b *buckets, keys []float64, pivot float64) {
	if isa.hasAVX2() {
		compareAVX2(at(keys), len(keys), pivot, at(b.under), at(b.undecided))
	} else {
		compareGo(keys, pivot, b.under, b.undecided)
	}
}

func (isa ISA) hasAVX2() bool { return vectorized && (isa == AVX2 || isa == AVX512) }

// Separate copies values to a slice of the same length: the marked ones to its start, in order, and the others to its
// end, in reverse order. Filling it from both ends lets one shuffle of a vector serve both sides. It needs no slack.
func Separate[T int32 | float64](isa ISA, marks Marks, values, to []T) {
	done, marked := 0, 0
	if isa.hasAVX2() {
		// A vector is stored whole at both ends of the gap, so the gap must fit it exactly or twice.
		done = len(values)
		if done%MarksPerWord != 0 {
			done = max(done-Lanes, 0) &^ (MarksPerWord - 1)
		}
		source, target := (*byte)(unsafe.Pointer(at(values))), (*byte)(unsafe.Pointer(at(to)))
		if unsafe.Sizeof(values[0]) == 8 {
			marked = separate64AVX2(at(marks), source, done, target, len(values))
		} else {
			marked = separate32AVX2(at(marks), source, done, target, len(values))
		}
	}
	if done < len(values) {
		separateGo(marks[done/MarksPerWord:], values[done:], to[marked:][:len(values)-done])
	}
}
