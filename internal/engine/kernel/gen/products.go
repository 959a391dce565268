package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// sumProducts takes one point at a time, with an axis in each lane, so each sum is in the order of the positions.
func (isa instructionSet) sumProducts() {
	isa.begin("sumProducts", "func(columns *float64, stride int, positions *int32, count int, out *Products)")
	xs, stride, positions, out := param("columns"), param("stride"), param("positions"), param("out")
	ys := isa.pointer(Mem{Base: xs, Index: stride, Scale: 8})
	zs := isa.pointer(Mem{Base: ys, Index: stride, Scale: 8})
	point := func(position Register) VecVirtual {
		v := isa.broadcast(Mem{Base: xs, Index: position, Scale: 8})
		VBLENDPD(U8(0b0010), isa.broadcast(Mem{Base: ys, Index: position, Scale: 8}), v, v)
		VBLENDPD(U8(0b0100), isa.broadcast(Mem{Base: zs, Index: position, Scale: 8}), v, v)
		return v
	}
	pivot := point(isa.int32At(Mem{Base: positions}))
	sums, squares, crossed := isa.zero(), isa.zero(), isa.zero()
	writer{isa}.eachID("point", positions, param("count"), func(position Register) {
		const nextAxis = 0b00_00_10_01
		offset, turned := isa.apply(VSUBPD, point(position), pivot), isa.vector()
		VPERMPD(U8(nextAxis), offset, turned)
		VADDPD(offset, sums, sums)
		VADDPD(isa.apply(VMULPD, offset, offset), squares, squares)
		VADDPD(isa.apply(VMULPD, offset, turned), crossed, crossed)
	})
	for i, v := range []VecVirtual{pivot, sums, squares, crossed} {
		VMOVUPD(v, Mem{Base: out, Disp: i * isa.bytes()})
	}
	end()
}
