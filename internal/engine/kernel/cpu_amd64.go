//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// vectorized tells whether this build has the kernels for x86, as hasNEON does for arm64.
const vectorized = true

// Available returns the instruction sets that this processor runs, slowest first.
func Available() []ISA {
	sets := []ISA{Portable}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT && cpu.X86.HasBMI1 {
		sets = append(sets, AVX2)
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
			sets = append(sets, AVX512)
		}
	}
	return sets
}
