package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// loadPadded loads a vector of keys whose first is number offset, with +Inf from number limit on.
func (isa instructionSet) loadPadded(from Mem, offset int, limit VecVirtual) VecVirtual {
	return isa.choose(isa.compare(limit, greater, isa.ramp.Offset(8*offset)), from, isa.broadcast(isa.inf))
}

// eachKeys runs body on each vector of count keys, padded with +Inf to a multiple of kernel.Lanes.
func (isa instructionSet) eachKeys(label string, keys, count Register, body func(key VecVirtual, index Register, part int)) {
	index, whole := zeroed(), copyOf(count)
	at := func(part int) Mem { return Mem{Base: keys, Index: index, Scale: 8, Disp: part * isa.bytes()} }
	ANDQ(I8(-kernel.Lanes), whole)
	JZ(LabelRef(label + "_tail"))
	Label(label)
	for part := range isa.parts() {
		body(isa.load(at(part)), index, part)
	}
	ADDQ(Imm(kernel.Lanes), index)
	CMPQ(index, whole)
	JLT(LabelRef(label))
	Label(label + "_tail")
	SUBQ(index, count)
	rest := isa.broadcastInt(count)
	for part := range isa.parts() {
		body(isa.loadPadded(at(part), part*isa.lanes, rest), index, part)
	}
}

func (isa instructionSet) narrow() {
	isa.begin("narrow", "func(keys, weights *float64, count int, lo, hi float64, keptKeys, keptWeights *float64) (n int, below, kept float64)")
	lo, hi := isa.broadcastParam("lo"), isa.broadcastParam("hi")
	keys, weights, count, keptKeys := param("keys"), param("weights"), param("count"), param("keptKeys")
	n, below := zeroed(), writer{isa}.laneSum()
	keep := func(key VecVirtual, weight Op, part int) selection {
		under := isa.compare(key, less, lo)
		isa.addWhere(under, weight, below[part])
		inBand := isa.selected(isa.without(isa.compare(key, atMost, hi), under))
		isa.packValues(inBand, key, keptKeys, n)
		return inBand
	}
	finish := func(kept Register) {
		Store(n, Return("n"))
		storeFloat(kept, "kept")
		storeFloat(isa.fold(VADDPD, below...), "below")
		end()
	}
	TESTQ(weights, weights)
	JNZ(LabelRef("with_weights"))
	one := isa.broadcast(isa.one)
	isa.eachKeys("plain", keys, count, func(key VecVirtual, _ Register, part int) { keep(key, one, part).advance(n) })
	finish(isa.broadcastInt(n).AsX())

	Label("with_weights")
	keptWeights, kept := param("keptWeights"), writer{isa}.laneSum()
	isa.eachKeys("weighted", keys, count, func(key VecVirtual, index Register, part int) {
		weight := isa.load(Mem{Base: weights, Index: index, Scale: 8, Disp: part * isa.bytes()})
		inBand := keep(key, weight, part)
		isa.addWhere(inBand.mask, weight, kept[part])
		isa.packValues(inBand, weight, keptWeights, n)
		inBand.advance(n)
	})
	finish(isa.fold(VADDPD, kept...))
}

// ranked counts, for every key at once, the keys under it. The answer is the
// largest key with at most rank under it.
func (isa instructionSet) ranked() {
	isa.begin("ranked", "func(keys *float64, count, rank int) (key float64, atMost int)")
	keys, count := param("keys"), param("count")
	for _, vectors := range []int{1, 2, 4} {
		label := fmt.Sprint("vectors", vectors)
		if vectors < 4 {
			CMPQ(count, Imm(uint64(vectors*isa.lanes)))
			JGT(LabelRef(label + "_skip"))
		}
		limit, one := isa.broadcastInt(count), isa.broadcast(isa.one)
		var all, under []VecVirtual
		for i := range vectors {
			all = append(all, isa.loadPadded(Mem{Base: keys, Disp: i * isa.bytes()}, i*isa.lanes, limit))
			under = append(under, isa.zero())
		}
		Label(label)
		other := isa.broadcast(Mem{Base: keys, Index: count, Scale: 8, Disp: -8})
		for i := range vectors {
			isa.addWhere(isa.compare(other, less, all[i]), one, under[i])
		}
		DECQ(count)
		JNZ(LabelRef(label))
		rank, none := isa.broadcastInt(param("rank")), isa.broadcast(isa.minusInf)
		n := zeroed()
		for i := range vectors {
			early := isa.compare(rank, atLeast, under[i])
			isa.selected(early).advance(n)
			all[i] = isa.choose(early, all[i], none)
		}
		Store(n, Return("atMost"))
		storeFloat(isa.fold(VMAXPD, all...), "key")
		end()
		if vectors < 4 {
			Label(label + "_skip")
		}
	}
}

func (isa instructionSet) find() {
	isa.begin("find", "func(keys *float64, count int, key float64) (first, found int)")
	wanted, first, found := isa.broadcastParam("key"), GP64(), zeroed()
	MOVQ(I32(-1), first)
	isa.eachKeys("scan", param("keys"), param("count"), func(key VecVirtual, index Register, part int) {
		hits, hit := isa.selected(isa.compare(key, equal, wanted)), GP64()
		hits.advance(found)
		TZCNTQ(hits.bits, hit)
		LEAQ(Mem{Base: hit, Index: index, Scale: 1, Disp: part * isa.lanes}, hit)
		CMOVQCS(first, hit) // TZCNT sets the carry when there is no hit
		CMPQ(hit, first)
		CMOVQCS(hit, first) // unsigned, so any index is under -1
	})
	Store(first, Return("first"))
	Store(found, Return("found"))
	end()
}

// extent starts from the last kernel.Lanes values, which may overlap those before.
func (isa instructionSet) extent() {
	isa.begin("extent", "func(values *float64, count int) (lo, hi float64)")
	values, last := param("values"), param("count")
	LEAQ(Mem{Base: values, Index: last, Scale: 8, Disp: -8 * kernel.Lanes}, last)
	var lo, hi []VecVirtual
	for part := range isa.parts() {
		lo = append(lo, isa.load(Mem{Base: last, Disp: part * isa.bytes()}))
		hi = append(hi, isa.load(lo[part]))
	}
	Label("scan")
	for part := range isa.parts() {
		value := isa.load(Mem{Base: values, Disp: part * isa.bytes()})
		VMINPD(value, lo[part], lo[part])
		VMAXPD(value, hi[part], hi[part])
	}
	ADDQ(Imm(8*kernel.Lanes), values)
	CMPQ(values, last)
	JCS(LabelRef("scan"))
	storeFloat(isa.fold(VMINPD, lo...), "lo")
	storeFloat(isa.fold(VMAXPD, hi...), "hi")
	end()
}
