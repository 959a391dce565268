package read

import (
	"fmt"
	"sync"
	"unsafe"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/memory"
)

// budgetStep is how many bytes of rows are read between looks at the free memory.
// A file that takes less is never checked, so small commands pay nothing.
const budgetStep = decode.LargeAllocation

// addressHeadroom is the address space that must be free after each check, to last until the next.
// It is three steps: one for the rows, and one each for their source text and the decoder's cells,
// which stay until the garbage collector runs.
const addressHeadroom = 3 * budgetStep

// allocating makes a memory check and the allocation after it atomic, since several files may be
// read at once.
var allocating sync.Mutex

// holding says which processes will hold a source's numbers. Its kept text always stays with the
// reader's caller.
type holding int

const (
	heldAlone     holding = iota // with the caller
	heldAndCopied                // with the caller, and in a plugin too
	passedOn                     // in a plugin alone
)

// budget ends the reading of a whole file with an error before memory runs out.
// It counts only what is certain to be needed, so it passes whatever fits.
type budget struct {
	// numberBytes and textBytes are a row's share of the numeric and the kept columns, without the text itself.
	numberBytes, textBytes int64
	holding                holding
	// passed counts the rows that a plugin has been given already.
	passed int
	// unchecked is how many bytes have been read since the last check.
	unchecked int64
}

func newBudget(chosen *decode.Selection, holding holding) *budget {
	numbers := len(chosen.Coords)
	for _, present := range []bool{chosen.Weight != decode.NoField, chosen.Radius != decode.NoField} {
		if present {
			numbers++
		}
	}
	return &budget{numberBytes: int64(bulk.SizeOf[float64]() * numbers), textBytes: int64(unsafe.Sizeof("")) * int64(len(chosen.Keep)), holding: holding}
}

// bytes returns the size of the reader's allocation for the given number of rows.
func (b *budget) bytes(rows int) int64 { return int64(rows) * (b.numberBytes + b.textBytes) }

// copyBytes returns a lower bound on the size of a plugin's copy of the rows, or 0 if there will be
// no second copy.
func (b *budget) copyBytes(rows int) int64 {
	if b.holding != heldAndCopied {
		return 0
	}
	return int64(rows) * b.numberBytes
}

// checkTotal checks a file whose number of rows is known, before they are read.
func (b *budget) checkTotal(rows int) error {
	size := b.bytes(rows)
	if size < budgetStep {
		return nil
	}
	if err := memory.Check(memory.Need{Address: size, Resident: size + b.copyBytes(rows)}); err != nil {
		return fmt.Errorf("its %d rows need %w", rows, err)
	}
	return nil
}

// grow gives batch room for the rows wanted or, if that cannot be had, for fewer but at least need.
func (b *budget) grow(batch *decode.Batch, need, wanted int) error {
	if b.bytes(wanted) < budgetStep {
		batch.Grow(wanted)
		return nil
	}
	allocating.Lock()
	defer allocating.Unlock()
	if free := memory.Allocatable() - addressHeadroom; b.bytes(wanted) > free {
		// What is wanted may be only an estimate. An eighth is left for the buffers and the kept text.
		spare := free / 8 * 7
		least := need + need/16 // Smaller steps would copy the rows too often.
		wanted = min(wanted, max(least, int(spare/b.bytes(1))))
	}
	if err := memory.Check(memory.Need{Address: b.bytes(wanted) + addressHeadroom, Resident: b.bytes(batch.Len())}); err != nil {
		return b.errTooLarge(batch, err)
	}
	batch.Grow(wanted)
	return nil
}

// checkProgress counts the rows of batch from row from on. After each step, it checks that
// there is room for another, and for the plugin's copy of all that is held.
func (b *budget) checkProgress(batch *decode.Batch, from int) error {
	b.unchecked += b.bytes(batch.Len() - from)
	for _, column := range batch.Kept {
		for _, cell := range column[from:] {
			b.unchecked += int64(len(cell))
		}
	}
	if b.unchecked < budgetStep {
		return nil
	}
	b.unchecked = 0
	if err := memory.Check(memory.Need{Address: addressHeadroom, Resident: max(budgetStep, b.copyBytes(batch.Len()))}); err != nil {
		return b.errTooLarge(batch, err)
	}
	return nil
}

func (b *budget) errTooLarge(batch *decode.Batch, shortage error) error {
	return fmt.Errorf("it is too large: to go on after %d rows needs %w", b.passed+batch.Len(), shortage)
}
