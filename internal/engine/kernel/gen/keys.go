package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// loadPadded loads a vector of keys whose first is number offset, with +Inf from number limit on.
func (w writer) loadPadded(from Mem, offset int, limit VecVirtual) VecVirtual {
	return w.choose(w.compare(limit, greater, w.laneNumbers(offset)), from, w.filled(math.Inf(1)))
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
		body(writer{isa}.loadPadded(at(part), part*isa.lanes, rest), index, part)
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
func (w writer) ranked() {
	w.begin("ranked", "func(keys *float64, count, rank int) (key float64, atMost int)")
	keys, count := w.param("keys"), w.param("count")
	// These hold as many keys as ISA.MaxRanked says.
	most := max(4, 16/w.width())
	for vectors := 1; vectors <= most; vectors *= 2 {
		label := fmt.Sprint("vectors", vectors)
		if vectors < most {
			w.jumpIf(count, greater, I32(vectors*w.width()), label+"_skip")
		}
		limit, one := w.broadcastInt(count), w.filled(1)
		var all, under []VecVirtual
		for i := range vectors {
			all = append(all, w.loadPadded(Mem{Base: keys, Disp: i * w.bytes()}, i*w.width(), limit))
			under = append(under, w.zero())
		}
		w.label(label)
		other := w.broadcast(Mem{Base: keys, Index: count, Scale: 8, Disp: -8})
		for i := range vectors {
			w.addWhere(w.compare(other, less, all[i]), one, under[i])
		}
		w.countDown(count, label)
		rank, none := w.broadcastInt(w.param("rank")), w.filled(math.Inf(-1))
		n := w.constant(0)
		for i := range vectors {
			early := w.compare(rank, atLeast, under[i])
			w.countLanes(early, n)
			all[i] = w.choose(early, all[i], none)
		}
		w.setResult("atMost", n)
		w.setFolded("key", larger, all...)
		w.end()
		if vectors < most {
			w.label(label + "_skip")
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
func (w writer) extent() {
	w.begin("extent", "func(values *float64, count int) (lo, hi float64)")
	values := w.param("values")
	last := w.pointer(Mem{Base: values, Index: w.param("count"), Scale: 8, Disp: -8 * kernel.Lanes})
	var lo, hi []VecVirtual
	for part := range w.parts() {
		lo = append(lo, w.load(Mem{Base: last, Disp: part * w.bytes()}))
		hi = append(hi, w.load(lo[part]))
	}
	w.label("scan")
	for part := range w.parts() {
		value := w.load(Mem{Base: values, Disp: part * w.bytes()})
		w.compute(lo[part], lesser, lo[part], value)
		w.compute(hi[part], larger, hi[part], value)
	}
	w.increase(values, I32(8*kernel.Lanes))
	w.jumpIf(values, less, last, "scan")
	w.setFolded("lo", lesser, lo...)
	w.setFolded("hi", larger, hi...)
	w.end()
}
