package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// screen keeps a block of items and queries in registers, so that each load serves four queries.
func (isa instructionSet) screen() {
	isa.begin("screen", "func(queries *float64, dim int, leaves *Leaves, first int, least *float64)")
	vectors, leaves, least := isa.lanes/2, param("leaves"), param("least")
	stride := field(leaves, unsafe.Offsetof(leavesLayout.Stride))
	for from := 0; from < kernel.LeafSize; from += vectors * isa.lanes {
		column, queries, axes := field(leaves, unsafe.Offsetof(leavesLayout.Columns)), param("queries"), param("dim")
		LEAQ(Mem{Base: column, Index: param("first"), Scale: 8, Disp: 8 * from}, column)
		var sums [kernel.ScreenQueries][]VecVirtual
		for q := range sums {
			for range vectors {
				sums[q] = append(sums[q], isa.zero())
			}
		}
		Label(fmt.Sprint("axis", from))
		var items []VecVirtual
		for i := range vectors {
			items = append(items, isa.load(Mem{Base: column, Disp: i * isa.bytes()}))
		}
		for q := range sums {
			coordinate := isa.broadcast(Mem{Base: queries, Disp: 8 * q})
			for i, item := range items {
				gap := isa.apply(VSUBPD, coordinate, item)
				VFMADD231PD(gap, gap, sums[q][i])
			}
		}
		ADDQ(Imm(8*kernel.ScreenQueries), queries)
		LEAQ(Mem{Base: column, Index: stride, Scale: 8}, column)
		DECQ(axes)
		JNZ(LabelRef(fmt.Sprint("axis", from)))
		for q := range sums {
			smallest, to := isa.fold(VMINPD, sums[q]...), Mem{Base: least, Disp: 8 * q}
			if from > 0 {
				VMINSD(to, smallest, smallest)
			}
			VMOVSD(smallest, to)
		}
	}
	end()
}
