package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// loadPadded loads a vector of keys whose first is number offset, with +Inf from number limit on.
func (u unit) loadPadded(from Mem, offset int, limit VecVirtual) VecVirtual {
	return u.choose(u.compare(limit, greater, u.ramp.Offset(8*offset)), from, u.broadcast(u.inf))
}

// eachKeys runs body on each vector of count keys, padded with +Inf to a multiple of kernel.Lanes.
func (u unit) eachKeys(label string, keys, count Register, body func(key VecVirtual, index Register, part int)) {
	index, whole := zeroed(), copyOf(count)
	at := func(part int) Mem { return Mem{Base: keys, Index: index, Scale: 8, Disp: part * u.bytes()} }
	ANDQ(I8(-kernel.Lanes), whole)
	JZ(LabelRef(label + "_tail"))
	Label(label)
	for part := range u.parts() {
		body(u.load(at(part)), index, part)
	}
	ADDQ(Imm(kernel.Lanes), index)
	CMPQ(index, whole)
	JLT(LabelRef(label))
	Label(label + "_tail")
	SUBQ(index, count)
	rest := u.broadcastInt(count)
	for part := range u.parts() {
		body(u.loadPadded(at(part), part*u.lanes, rest), index, part)
	}
}

func (u unit) narrow() {
	u.begin("narrow", "func(keys, weights *float64, count int, lo, hi float64, keptKeys, keptWeights *float64) (n int, below, kept float64)")
	lo, hi := u.broadcastParam("lo"), u.broadcastParam("hi")
	keys, weights, count, keptKeys := param("keys"), param("weights"), param("count"), param("keptKeys")
	n, below := zeroed(), u.laneSum()
	keep := func(key VecVirtual, weight Op, part int) selection {
		under := u.compare(key, less, lo)
		u.addWhere(under, weight, below[part])
		inBand := u.selected(u.without(u.compare(key, atMost, hi), under))
		u.packValues(inBand, key, keptKeys, n)
		return inBand
	}
	finish := func(kept Register) {
		Store(n, Return("n"))
		storeFloat(kept, "kept")
		storeFloat(u.fold(VADDPD, below...), "below")
		end()
	}
	TESTQ(weights, weights)
	JNZ(LabelRef("with_weights"))
	one := u.broadcast(u.one)
	u.eachKeys("plain", keys, count, func(key VecVirtual, _ Register, part int) { keep(key, one, part).advance(n) })
	finish(u.broadcastInt(n).AsX())

	Label("with_weights")
	keptWeights, kept := param("keptWeights"), u.laneSum()
	u.eachKeys("weighted", keys, count, func(key VecVirtual, index Register, part int) {
		weight := u.load(Mem{Base: weights, Index: index, Scale: 8, Disp: part * u.bytes()})
		inBand := keep(key, weight, part)
		u.addWhere(inBand.mask, weight, kept[part])
		u.packValues(inBand, weight, keptWeights, n)
		inBand.advance(n)
	})
	finish(u.fold(VADDPD, kept...))
}

// ranked counts, for every key at once, the keys under it. The answer is the
// largest key with at most rank under it.
func (u unit) ranked() {
	u.begin("ranked", "func(keys *float64, count, rank int) (key float64, atMost int)")
	keys, count := param("keys"), param("count")
	for _, vectors := range []int{1, 2, 4} {
		label := fmt.Sprint("vectors", vectors)
		if vectors < 4 {
			CMPQ(count, Imm(uint64(vectors*u.lanes)))
			JGT(LabelRef(label + "_skip"))
		}
		limit, one := u.broadcastInt(count), u.broadcast(u.one)
		var all, under []VecVirtual
		for i := range vectors {
			all = append(all, u.loadPadded(Mem{Base: keys, Disp: i * u.bytes()}, i*u.lanes, limit))
			under = append(under, u.zero())
		}
		Label(label)
		other := u.broadcast(Mem{Base: keys, Index: count, Scale: 8, Disp: -8})
		for i := range vectors {
			u.addWhere(u.compare(other, less, all[i]), one, under[i])
		}
		DECQ(count)
		JNZ(LabelRef(label))
		rank, none := u.broadcastInt(param("rank")), u.broadcast(u.minusInf)
		n := zeroed()
		for i := range vectors {
			early := u.compare(rank, atLeast, under[i])
			u.selected(early).advance(n)
			all[i] = u.choose(early, all[i], none)
		}
		Store(n, Return("atMost"))
		storeFloat(u.fold(VMAXPD, all...), "key")
		end()
		if vectors < 4 {
			Label(label + "_skip")
		}
	}
}

func (u unit) find() {
	u.begin("find", "func(keys *float64, count int, key float64) (first, found int)")
	wanted, first, found := u.broadcastParam("key"), GP64(), zeroed()
	MOVQ(I32(-1), first)
	u.eachKeys("scan", param("keys"), param("count"), func(key VecVirtual, index Register, part int) {
		hits, hit := u.selected(u.compare(key, equal, wanted)), GP64()
		hits.advance(found)
		TZCNTQ(hits.bits, hit)
		LEAQ(Mem{Base: hit, Index: index, Scale: 1, Disp: part * u.lanes}, hit)
		CMOVQCS(first, hit) // TZCNT sets the carry when there is no hit
		CMPQ(hit, first)
		CMOVQCS(hit, first) // unsigned, so any index is under -1
	})
	Store(first, Return("first"))
	Store(found, Return("found"))
	end()
}

// extent starts from the last vector, which may overlap the one before.
func (u unit) extent() {
	u.begin("extent", "func(values *float64, count int) (lo, hi float64)")
	values, last := param("values"), param("count")
	LEAQ(Mem{Base: values, Index: last, Scale: 8, Disp: -u.bytes()}, last)
	lo := u.load(Mem{Base: last})
	hi := u.load(lo)
	Label("scan")
	VMINPD(Mem{Base: values}, lo, lo)
	VMAXPD(Mem{Base: values}, hi, hi)
	ADDQ(Imm(uint64(u.bytes())), values)
	CMPQ(values, last)
	JCS(LabelRef("scan"))
	storeFloat(u.fold(VMINPD, lo), "lo")
	storeFloat(u.fold(VMAXPD, hi), "hi")
	end()
}

func (u unit) partition() {
	u.begin("partition", "func(keys, values *float64, count int, pivot float64, left, right *float64) (n int)")
	pivot := u.broadcastParam("pivot")
	keys, values, count, left, right := param("keys"), param("values"), param("count"), param("left"), param("right")
	index, lefts, rights := zeroed(), zeroed(), zeroed()
	JMP(LabelRef("test"))
	Label("scan")
	key, value := u.load(Mem{Base: keys, Index: index, Scale: 8}), u.load(Mem{Base: values, Index: index, Scale: 8})
	under, rest := u.selected(u.compare(key, less, pivot)), u.selected(u.compare(key, atLeast, pivot))
	u.packValues(under, value, left, lefts)
	u.packValues(rest, value, right, rights)
	under.advance(lefts)
	rest.advance(rights)
	ADDQ(Imm(uint64(u.lanes)), index)
	Label("test")
	CMPQ(index, count)
	JLT(LabelRef("scan"))
	Store(lefts, Return("n"))
	end()
}
