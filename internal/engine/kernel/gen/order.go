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
func (w writer) rankAll() {
	w.begin("rankAll", "func(keys *float64, count int, lo, scale float64, codes, ranks *int32)")
	count, codes := w.param("count"), w.param("codes")
	w.jumpIf(count, equal, I32(0), "done")
	w.writeCodes(count, codes)
	w.countBelow(count, codes, w.param("ranks"))
	w.label("done")
	w.end()
}

func (w writer) writeCodes(count, codes Register) {
	lo, scale, keys, index := w.broadcastParam("lo"), w.broadcastParam("scale"), w.param("keys"), w.constant(0)
	w.label("code")
	scaled := w.apply(times, w.apply(minus, w.load(Mem{Base: keys, Index: index, Scale: 8}), lo), scale)
	w.storeCodes(scaled, index, Mem{Base: codes, Index: index, Scale: 4})
	w.increase(index, I32(w.width()))
	w.jumpIf(index, less, count, "code")
}

// countBelow holds all codes in vectors, and passes every code over them. It takes as many as ISA.MaxOrdered says.
func (w writer) countBelow(count, codes, ranks Register) {
	perVector := w.bytes() / 4
	most := max(4, 32/perVector)
	for vectors := 1; vectors <= most; vectors++ {
		label := fmt.Sprint("vectors", vectors)
		if vectors < most {
			w.jumpIf(count, greater, I32(vectors*perVector), label+"_skip")
		}
		countGreater := w.int32Counter()
		var own, below []VecVirtual
		for i := range vectors {
			own, below = append(own, w.load(Mem{Base: codes, Disp: i * w.bytes()})), append(below, w.zero())
		}
		w.label(label)
		other := w.broadcastInt32(Mem{Base: codes, Index: count, Scale: 4, Disp: -4})
		for i := range own {
			countGreater(below[i], own[i], other)
		}
		w.countDown(count, label)
		for i := range below {
			w.store(below[i], Mem{Base: ranks, Disp: i * w.bytes()})
		}
		w.jump("done")
		if vectors < most {
			w.label(label + "_skip")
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
