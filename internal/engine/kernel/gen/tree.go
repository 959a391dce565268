package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// Zero values whose field offsets the kernels read.
var (
	probeLayout  kernel.Probe
	levelLayout  kernel.Level
	leavesLayout kernel.Leaves
	seamLayout   metric.Seam
)

const (
	sliceLen  = 8                    // the offset of a slice's length
	axisBytes = 2 * kernel.Lanes * 8 // one axis of a node's boxes
)

// eachChildren runs body on each vector of the children of some nodes.
func (isa instructionSet) eachChildren(p probe, body func(node GPVirtual, part int, near, far VecVirtual)) {
	boxes, nodes, count := field(param("level"), unsafe.Offsetof(levelLayout.Boxes)), param("nodes"), param("count")
	eachFormula(p, func(label string, p probe) {
		eachID(label, nodes, count, func(node GPVirtual) {
			for part := range isa.parts() {
				near, far := isa.childKeys(label, p, boxes, node, part)
				body(node, part, near, far)
			}
		})
	})
}

func (isa instructionSet) boxKeys() {
	isa.begin("boxKeys", "func(p *Probe, level *Level, nodes *int32, count int, near, far *float64)")
	nearOut, farOut := param("near"), param("far")
	isa.eachChildren(isa.loadProbe(anyKey), func(_ GPVirtual, _ int, near, far VecVirtual) {
		VMOVUPD(near, Mem{Base: nearOut})
		VMOVUPD(far, Mem{Base: farOut})
		ADDQ(Imm(uint64(isa.bytes())), nearOut)
		ADDQ(Imm(uint64(isa.bytes())), farOut)
	})
	end()
}

func (isa instructionSet) filterBoxes() {
	isa.begin("filterBoxes", "func(p *Probe, level *Level, nodes *int32, count int, open *int32) (n int, below float64, tied bool)")
	p, weights := isa.loadProbe(keysInBand), field(param("level"), unsafe.Offsetof(levelLayout.Weights))
	open, n, ties, below := param("open"), zeroed(), zeroed(), isa.laneSum()
	isa.eachChildren(p, func(node GPVirtual, part int, near, far VecVirtual) {
		child := GP64()
		IMUL3Q(U8(kernel.Lanes), node, child)
		under := isa.compare(far, less, p.lo)
		isa.addWhere(under, Mem{Base: weights, Index: child, Scale: 8, Disp: part * isa.bytes()}, below[part])
		first := isa.broadcastID(child)
		opened := isa.selected(isa.without(isa.compare(near, atMost, p.hi), under))
		isa.packIDs(opened, first, part*isa.lanes, open, n)
		opened.advance(n)
		ANDQ(isa.bits(isa.compare(near, equal, far)), opened.bits)
		ORQ(opened.bits, ties)
	})
	tied := GP8()
	TESTQ(ties, ties)
	SETNE(tied)
	Store(tied, Return("tied"))
	Store(n, Return("n"))
	storeFloat(isa.fold(VADDPD, below...), "below")
	end()
}

// eachItems runs body on each vector of the items of some leaves, with their keys and weights.
// enter gets each leaf's first position, and body the vector's offset from it.
func (isa instructionSet) eachItems(p probe, enter func(first GPVirtual), body func(key VecVirtual, weight func() Op, offset int)) {
	leaves, ids, count, one := param("leaves"), param("ids"), param("count"), isa.broadcast(isa.one)
	loop := func(label string, p probe, weightAt func(first Register, offset int) Op) {
		// As many vectors side by side as the registers allow.
		vectors := 4
		if p.shape == metric.Caps || p.periodic && !isa.wide() {
			vectors = 2
		}
		eachID(label, ids, count, func(first GPVirtual) {
			IMUL3Q(U8(kernel.LeafSize), first, first)
			enter(first)
			for from := 0; from < kernel.LeafSize; from += vectors * isa.lanes {
				for i, key := range isa.itemKeys(label, p, leaves, first, from, vectors) {
					offset := from + i*isa.lanes
					body(key, func() Op { return weightAt(first, offset) }, offset)
				}
			}
		})
	}
	weightsOffset := unsafe.Offsetof(leavesLayout.Weights)
	eachFormula(p, func(label string, p probe) {
		CMPQ(Mem{Base: leaves, Disp: int(weightsOffset)}, Imm(0))
		JNE(LabelRef(label + "_with_weights"))
		loop(label+"_plain", p, func(Register, int) Op { return one })
		JMP(LabelRef("finish"))
		Label(label + "_with_weights")
		loop(label+"_weighted", p, func(first Register, offset int) Op {
			return Mem{Base: field(leaves, weightsOffset), Index: first, Scale: 8, Disp: 8 * offset}
		})
	})
}

// part returns which vector of a lane sum takes the items at an offset.
func (isa instructionSet) part(offset int) int { return offset % kernel.Lanes / isa.lanes }

func (isa instructionSet) filterLeaves() {
	isa.begin("filterLeaves", "func(p *Probe, leaves *Leaves, ids *int32, count int, keys *float64, positions *int32) (n int, below float64)")
	p, keys, positions := isa.loadProbe(keysInBand), param("keys"), param("positions")
	n, below := zeroed(), isa.laneSum()
	var firstID VecVirtual
	isa.eachItems(p, func(first GPVirtual) { firstID = isa.broadcastID(first) }, func(key VecVirtual, weight func() Op, offset int) {
		under := isa.compare(key, less, p.lo)
		isa.addWhere(under, weight(), below[isa.part(offset)])
		inBand := isa.selected(isa.without(isa.compare(key, atMost, p.hi), under))
		isa.packValues(inBand, key, keys, n)
		isa.packIDs(inBand, firstID, offset, positions, n)
		inBand.advance(n)
	})
	Store(n, Return("n"))
	storeFloat(isa.fold(VADDPD, below...), "below")
	end()
}

func (isa instructionSet) weighLeaves() {
	isa.begin("weighLeaves", "func(p *Probe, leaves *Leaves, ids *int32, count int) (below, atMost float64)")
	p, below, within := isa.loadProbe(keysInBand), isa.laneSum(), isa.laneSum()
	isa.eachItems(p, func(GPVirtual) {}, func(key VecVirtual, weightOf func() Op, offset int) {
		weight := weightOf()
		isa.addWhere(isa.compare(key, less, p.lo), weight, below[isa.part(offset)])
		isa.addWhere(isa.compare(key, atMost, p.hi), weight, within[isa.part(offset)])
	})
	storeFloat(isa.fold(VADDPD, below...), "below")
	storeFloat(isa.fold(VADDPD, within...), "atMost")
	end()
}
