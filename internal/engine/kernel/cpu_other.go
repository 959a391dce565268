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
