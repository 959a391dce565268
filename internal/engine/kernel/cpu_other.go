//go:build !amd64 || purego

package kernel

// vectorized tells whether this build has the kernels for x86, as hasNEON does for arm64.
const vectorized = false

// Available returns the instruction sets that this processor runs, slowest first.
func Available() []ISA {
	if hasNEON {
		// Every arm64 processor that Go supports has it.
		return []ISA{Portable, NEON}
	}
	return []ISA{Portable}
}

// These let the dispatch compile. It never reaches them, as vectorized is false.
var (
	boxKeysAVX2, boxKeysAVX512           func(p *Probe, level *Level, nodes *int32, count int, near, far *float64)
	filterBoxesAVX2, filterBoxesAVX512   func(p *Probe, level *Level, nodes *int32, count int, open *int32) (int, float64, bool)
	filterLeavesAVX2, filterLeavesAVX512 func(p *Probe, leaves *Leaves, ids *int32, count int, keys *float64, positions *int32) (int, float64)
	weighLeavesAVX2, weighLeavesAVX512   func(p *Probe, leaves *Leaves, ids *int32, count int) (float64, float64)
	screenAVX2, screenAVX512             func(queries *float64, dim int, leaves *Leaves, first int, least *float64)
	narrowAVX2, narrowAVX512             func(keys, weights *float64, count int, lo, hi float64, keptKeys, keptWeights *float64) (int, float64, float64)
	rankedAVX2, rankedAVX512             func(keys *float64, count, rank int) (float64, int)
	rankAllAVX2, rankAllAVX512           func(keys *float64, count int, lo, scale float64, codes, ranks *int32)
	splitAVX2, splitAVX512               func(keys *float64, ids *int32, count int, pivot float64, spareKeys *float64, spareIDs *int32) int
	findAVX2, findAVX512                 func(keys *float64, count int, key float64) (int, int)
	extentAVX2, extentAVX512             func(values *float64, count int) (float64, float64)
)
