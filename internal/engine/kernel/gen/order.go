package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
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

// countBelow holds all codes in up to four vectors, and passes every code over them.
func (isa instructionSet) countBelow(count, codes, ranks Register) {
	const most = 4
	for vectors := 1; vectors <= most; vectors++ {
		label := fmt.Sprint("vectors", vectors)
		if vectors < most {
			CMPQ(count, Imm(uint64(vectors*isa.bytes()/4)))
			JGT(LabelRef(label + "_skip"))
		}
		minusOne := isa.vector()
		VPBROADCASTD(isa.magnitude, minusOne) // The low half of its first lane has every bit.
		var own, below []VecVirtual
		for i := range vectors {
			own, below = append(own, isa.load(Mem{Base: codes, Disp: i * isa.bytes()})), append(below, isa.zero())
		}
		Label(label)
		other := isa.vector()
		VPBROADCASTD(Mem{Base: codes, Index: count, Scale: 4, Disp: -4}, other)
		for i := range own {
			if isa.wide() {
				greater := K()
				VPCMPGTD(other, own[i], greater)
				VPSUBD(minusOne, below[i], greater, below[i])
			} else {
				VPSUBD(isa.apply(VPCMPGTD, own[i], other), below[i], below[i])
			}
		}
		DECQ(count)
		JNZ(LabelRef(label))
		for i := range below {
			VMOVUPD(below[i], Mem{Base: ranks, Disp: i * isa.bytes()})
		}
		JMP(LabelRef("done"))
		if vectors < most {
			Label(label + "_skip")
		}
	}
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
