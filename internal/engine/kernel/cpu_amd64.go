//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

const vectorized = true

// Available returns the units that this processor runs, slowest first.
func Available() []Unit {
	units := []Unit{Portable}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT && cpu.X86.HasBMI1 {
		units = append(units, AVX2)
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
			units = append(units, AVX512)
		}
	}
	return units
}
