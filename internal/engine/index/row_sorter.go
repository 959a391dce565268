package index

import (
	"math/bits"

	"github.com/geohost/geohost/internal/bulk"
)

// rowEntry is a row above a place in some list, so that entries order by row and then by place.
type rowEntry uint64

// placeBits is what a row, which is below 2^31, leaves of an entry.
const placeBits = 33

func entryOf(row int32, place int) rowEntry { return rowEntry(row)<<placeBits | rowEntry(place) }

func (e rowEntry) row() int32 { return int32(e >> placeBits) }
func (e rowEntry) place() int { return int(e & (1<<placeBits - 1)) }

// rowSorter sorts entries in linear time, however their rows are spread. It keeps its space between calls.
type rowSorter struct {
	entries, spare []rowEntry
	// present has a bit for each row. All are 0 between calls.
	present []uint64
}

const (
	// maxInserted is the most entries that insertion sorts faster than the passes of a radix sort do.
	maxInserted = 24
	// maxDigitBits keeps a pass's counters few beside a short list.
	maxDigitBits = 8
	// Where a list holds at least one row in denseRows, a bitmap of all rows sorts it fastest.
	denseRows = 64
)

// room returns space for n entries.
func (s *rowSorter) room(n int) []rowEntry { return grown(&s.entries, n) }

func grown(space *[]rowEntry, n int) []rowEntry {
	if len(*space) < n {
		*space = bulk.Make[rowEntry](max(n, 2*len(*space)))
	}
	return (*space)[:n]
}

// sort returns entries in order. Their places must ascend, and their rows be below rowSpan.
func (s *rowSorter) sort(entries []rowEntry, rowSpan int64) []rowEntry {
	if len(entries) <= maxInserted {
		sortByInsertion(entries)
		return entries
	}
	rowBits := bits.Len64(uint64(rowSpan))
	passes := (rowBits + maxDigitBits - 1) / maxDigitBits
	digitBits := (rowBits + passes - 1) / passes
	spare := grown(&s.spare, len(entries))
	for pass := range passes {
		sortByDigit(spare, entries, uint(placeBits+pass*digitBits), uint8(1<<digitBits-1))
		entries, spare = spare, entries
	}
	return entries
}

// sortDistinct is sort for entries whose rows all differ.
func (s *rowSorter) sortDistinct(entries []rowEntry, rowSpan int64) []rowEntry {
	const wordBits = 64
	if len(entries) <= maxInserted/2 || int64(len(entries))*denseRows < rowSpan {
		return s.sort(entries, rowSpan)
	}
	s.present = resize(s.present, int(rowSpan/wordBits)+1)
	present, byRow := s.present, grown(&s.spare, int(rowSpan))
	for _, entry := range entries {
		row := uint32(entry.row())
		present[row/wordBits] |= 1 << (row % wordBits)
		byRow[row] = entry
	}
	n := 0
	for i, word := range present {
		for ; word != 0; word &= word - 1 {
			entries[n] = byRow[i*wordBits+bits.TrailingZeros64(word)]
			n++
		}
	}
	clear(present)
	return entries
}

func sortByInsertion(entries []rowEntry) {
	for i, entry := range entries {
		// Passing the larger of each two along takes no branch, and a wrong guess of one costs several steps.
		for j, other := range entries[:i] {
			entries[j], entry = min(other, entry), max(other, entry)
		}
		entries[i] = entry
	}
}

// sortByDigit copies entries in order of one digit, and keeps the order of those that share it.
func sortByDigit(to, from []rowEntry, shift uint, mask uint8) {
	shift %= 64 // This spares each shift a check.
	var next [1 << maxDigitBits]int
	for _, entry := range from {
		next[uint8(entry>>shift)&mask]++
	}
	start := 0
	for digit, count := range next[:int(mask)+1] {
		next[digit] = start
		start += count
	}
	for _, entry := range from {
		digit := uint8(entry>>shift) & mask
		to[next[digit]] = entry
		next[digit]++
	}
}
