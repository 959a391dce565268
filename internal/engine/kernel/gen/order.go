package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// orderIndexBits is the constant of that name in the parent package.
const orderIndexBits = 6

// rankAll writes each key's code, and then how many codes are below each. Both arrays get rubbish in their slack.
func (isa instructionSet) rankAll() {
	isa.begin("rankAll", "func(keys *float64, count int, lo, scale float64, codes, ranks *int32)")
	count, codes := param("count"), param("codes")
	TESTQ(count, count)
	JZ(LabelRef("done"))
	isa.writeCodes(count, codes)
	isa.countBelow(count, codes, param("ranks"))
	Label("done")
	end()
}

func (isa instructionSet) writeCodes(count, codes Register) {
	lo, scale, keys, index := isa.broadcastParam("lo"), isa.broadcastParam("scale"), param("keys"), GP64()
	XORL(index.As32(), index.As32())
	Label("code")
	scaled := isa.apply(VMULPD, isa.apply(VSUBPD, isa.load(Mem{Base: keys, Index: index, Scale: 8}), lo), scale)
	indices := isa.broadcastID(index)
	VPADDD(isa.counting, indices, indices)
	code := isa.halfVector()
	if isa.wide() {
		VCVTTPD2DQ(scaled, code)
	} else {
		VCVTTPD2DQY(scaled, code)
	}
	VPSLLD(U8(orderIndexBits), code, code)
	VPOR(indices, code, code)
	VMOVDQU(code, Mem{Base: codes, Index: index, Scale: 4})
	ADDQ(Imm(uint64(isa.lanes)), index)
	CMPQ(index, count)
	JLT(LabelRef("code"))
}

// countBelow holds kernel.Slack codes in registers at a time, and passes every code over them.
func (isa instructionSet) countBelow(count, codes, ranks Register) {
	first := zeroed()
	at := func(base Register, i int) Mem { return Mem{Base: base, Index: first, Scale: 4, Disp: i * isa.bytes()} }
	Label("group")
	var own, below []VecVirtual
	for i := range kernel.Slack * 4 / isa.bytes() {
		own, below = append(own, isa.load(at(codes, i))), append(below, isa.zero())
	}
	left := copyOf(count)
	Label("other")
	other := isa.vector()
	VPBROADCASTD(Mem{Base: codes, Index: left, Scale: 4, Disp: -4}, other)
	for i := range own {
		// The difference is negative where the other code is the lower, and its sign bit is then the 1 to add.
		sign := isa.apply(VPSUBD, other, own[i])
		VPSRLD(U8(31), sign, sign)
		VPADDD(sign, below[i], below[i])
	}
	DECQ(left)
	JNZ(LabelRef("other"))
	for i := range below {
		VMOVUPD(below[i], at(ranks, i))
	}
	ADDQ(Imm(kernel.Slack), first)
	CMPQ(first, count)
	JLT(LabelRef("group"))
}

// split packs the keys under the pivot in place, which never overtakes the reading, and the rest into the spare arrays.
func (isa instructionSet) split() {
	isa.begin("split", "func(keys *float64, ids *int32, count int, pivot float64, spareKeys *float64, spareIDs *int32) (n int)")
	pivot := isa.broadcastParam("pivot")
	keys, ids, count, spareKeys, spareIDs := param("keys"), param("ids"), param("count"), param("spareKeys"), param("spareIDs")
	index, lefts, rights := zeroed(), zeroed(), zeroed()
	JMP(LabelRef("test"))
	Label("scan")
	key, id := isa.load(Mem{Base: keys, Index: index, Scale: 8}), isa.halfVector()
	VMOVDQU(Mem{Base: ids, Index: index, Scale: 4}, id)
	for _, side := range []struct {
		predicate    uint64
		keys, ids, n Register
	}{{less, keys, ids, lefts}, {atLeast, spareKeys, spareIDs, rights}} {
		chosen := isa.selected(isa.compare(key, side.predicate, pivot))
		isa.packValues(chosen, key, side.keys, side.n)
		isa.packInt32(chosen, id, side.ids, side.n)
		chosen.advance(side.n)
	}
	ADDQ(Imm(uint64(isa.lanes)), index)
	Label("test")
	CMPQ(index, count)
	JLT(LabelRef("scan"))
	Store(lefts, Return("n"))
	end()
}
