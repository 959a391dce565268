package main

import (
	"fmt"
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
)

const (
	sliceLen  = 8                    // the offset of a slice's length
	axisBytes = 2 * kernel.Lanes * 8 // one axis of a node's boxes
)

// probe is a kernel.Probe in registers.
type probe struct {
	query, dim Register
	lo, hi     VecVirtual
	// shape is that of the code being written.
	shape metric.Shape
}

func (isa instructionSet) loadProbe() probe {
	p := param("p")
	return probe{
		query: field(p, unsafe.Offsetof(probeLayout.Query)),
		dim:   field(p, unsafe.Offsetof(probeLayout.Query)+sliceLen),
		lo:    isa.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Lo))}),
		hi:    isa.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Hi))}),
	}
}

// eachShape writes body once for each shape, and runs the one that the probe names.
func eachShape(p probe, body func(label string, p probe)) {
	for p.shape = metric.Points; p.shape <= metric.Caps; p.shape++ {
		label := []string{"points", "balls", "caps"}[p.shape]
		if p.shape < metric.Caps {
			CMPQ(Mem{Base: param("p"), Disp: int(unsafe.Offsetof(probeLayout.Shape))}, Imm(uint64(p.shape)))
			JNE(LabelRef("not_" + label))
		}
		body(label, p)
		if p.shape < metric.Caps {
			JMP(LabelRef("finish"))
			Label("not_" + label)
		}
	}
	Label("finish")
}

func (isa instructionSet) root(v VecVirtual) VecVirtual {
	VSQRTPD(v, v)
	return v
}

func (isa instructionSet) positiveSquared(v VecVirtual) VecVirtual {
	v = isa.apply(VMAXPD, v, isa.zero())
	return isa.apply(VMULPD, v, v)
}

func (isa instructionSet) ballKey(direct VecVirtual, radius Mem) VecVirtual {
	return isa.positiveSquared(isa.apply(VSUBPD, isa.root(direct), radius))
}

func (isa instructionSet) capKey(direct, mirrored VecVirtual, cos, sin Mem) VecVirtual {
	return isa.positiveSquared(isa.apply(VSUBPD, isa.apply(VMULPD, isa.root(direct), cos), isa.apply(VMULPD, isa.root(mirrored), sin)))
}

// sumSquares returns the sums over all axes of the squares of terms, which gets
// the query's coordinate and moves its own pointer on to the next axis.
func (isa instructionSet) sumSquares(label string, p probe, terms func(q VecVirtual) []VecVirtual) []VecVirtual {
	sums := terms(isa.broadcast(Mem{Base: p.query}))
	for _, sum := range sums {
		VMULPD(sum, sum, sum)
	}
	axis := GP64()
	MOVL(U32(1), axis.As32())
	CMPQ(axis, p.dim)
	JGE(LabelRef(label + "_done"))
	Label(label)
	for i, term := range terms(isa.broadcast(Mem{Base: p.query, Index: axis, Scale: 8})) {
		VMULPD(term, term, term)
		VADDPD(term, sums[i], sums[i])
	}
	INCQ(axis)
	CMPQ(axis, p.dim)
	JLT(LabelRef(label))
	Label(label + "_done")
	return sums
}

// childKeys returns the least and greatest keys of one vector of a node's children.
func (isa instructionSet) childKeys(label string, p probe, boxes Register, node GPVirtual, part int) (near, far VecVirtual) {
	var box Register
	squares := func(mirror bool) []VecVirtual {
		box = GP64()
		LEAQ(Mem{Base: p.dim, Disp: int(p.shape)}, box)
		IMULQ(node, box)
		IMUL3Q(U32(axisBytes), box, box)
		ADDQ(boxes, box)
		return isa.sumSquares(fmt.Sprintf("%s_axis%d_%t", label, part, mirror), p, func(q VecVirtual) []VecVirtual {
			if mirror {
				q = isa.apply(VSUBPD, isa.zero(), q)
			}
			minima := Mem{Base: box, Disp: part * isa.bytes()}
			under := isa.apply(VSUBPD, isa.load(minima), q)
			over := isa.apply(VSUBPD, q, minima.Offset(axisBytes/2))
			ADDQ(U32(axisBytes), box)
			return []VecVirtual{isa.apply(VMAXPD, isa.apply(VMAXPD, under, over), isa.zero()), isa.apply(VMINPD, under, over)}
		})
	}
	// added returns the minima (0) or maxima (1) of the first added axis, or those (2, 3) of the second.
	added := func(i int) Mem { return Mem{Base: box, Disp: i*axisBytes/2 + part*isa.bytes()} }
	switch direct := squares(false); p.shape {
	case metric.Balls:
		return isa.ballKey(direct[0], added(1)), isa.ballKey(direct[1], added(0))
	case metric.Caps:
		mirrored := squares(true)
		return isa.capKey(direct[0], mirrored[1], added(0), added(3)), isa.capKey(direct[1], mirrored[0], added(1), added(2))
	default:
		return direct[0], direct[1]
	}
}

// eachChildren runs body on each vector of the children of some nodes.
func (isa instructionSet) eachChildren(p probe, body func(node GPVirtual, part int, near, far VecVirtual)) {
	boxes, nodes, count := field(param("level"), unsafe.Offsetof(levelLayout.Boxes)), param("nodes"), param("count")
	eachShape(p, func(label string, p probe) {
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
	isa.eachChildren(isa.loadProbe(), func(_ GPVirtual, _ int, near, far VecVirtual) {
		VMOVUPD(near, Mem{Base: nearOut})
		VMOVUPD(far, Mem{Base: farOut})
		ADDQ(Imm(uint64(isa.bytes())), nearOut)
		ADDQ(Imm(uint64(isa.bytes())), farOut)
	})
	end()
}

func (isa instructionSet) filterBoxes() {
	isa.begin("filterBoxes", "func(p *Probe, level *Level, nodes *int32, count int, open *int32) (n int, below float64, tied bool)")
	p, weights := isa.loadProbe(), field(param("level"), unsafe.Offsetof(levelLayout.Weights))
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

// itemKeys returns the keys of some vectors of items, from position first + offset.
func (isa instructionSet) itemKeys(label string, p probe, leaves, first Register, offset, vectors int) []VecVirtual {
	var column, stride Register
	at := func(i int) Mem { return Mem{Base: column, Disp: i * isa.bytes()} }
	squares := func(mirror bool) []VecVirtual {
		column, stride = field(leaves, unsafe.Offsetof(leavesLayout.Columns)), field(leaves, unsafe.Offsetof(leavesLayout.Stride))
		LEAQ(Mem{Base: column, Index: first, Scale: 8, Disp: 8 * offset}, column)
		return isa.sumSquares(fmt.Sprintf("%s_axis%d_%t", label, offset, mirror), p, func(q VecVirtual) (terms []VecVirtual) {
			op := VSUBPD
			if mirror {
				op = VADDPD
			}
			for i := range vectors {
				terms = append(terms, isa.apply(op, q, at(i)))
			}
			LEAQ(Mem{Base: column, Index: stride, Scale: 8}, column)
			return terms
		})
	}
	keys := squares(false)
	switch p.shape {
	case metric.Balls:
		for i := range keys {
			keys[i] = isa.ballKey(keys[i], at(i))
		}
	case metric.Caps:
		for i, mirrored := range squares(true) {
			keys[i] = isa.capKey(keys[i], mirrored, at(i), at(i).Idx(stride, 8))
		}
	}
	return keys
}

// eachItems runs body on each vector of the items of some leaves, with their keys and weights.
// enter gets each leaf's first position, and body the vector's offset from it.
func (isa instructionSet) eachItems(p probe, enter func(first GPVirtual), body func(key VecVirtual, weight func() Op, offset int)) {
	leaves, ids, count, one := param("leaves"), param("ids"), param("count"), isa.broadcast(isa.one)
	loop := func(label string, p probe, weightAt func(first Register, offset int) Op) {
		// As many vectors side by side as the registers allow.
		vectors := 4
		if p.shape == metric.Caps {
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
	eachShape(p, func(label string, p probe) {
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
	p, keys, positions := isa.loadProbe(), param("keys"), param("positions")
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
	p, below, within := isa.loadProbe(), isa.laneSum(), isa.laneSum()
	isa.eachItems(p, func(GPVirtual) {}, func(key VecVirtual, weightOf func() Op, offset int) {
		weight := weightOf()
		isa.addWhere(isa.compare(key, less, p.lo), weight, below[isa.part(offset)])
		isa.addWhere(isa.compare(key, atMost, p.hi), weight, within[isa.part(offset)])
	})
	storeFloat(isa.fold(VADDPD, below...), "below")
	storeFloat(isa.fold(VADDPD, within...), "atMost")
	end()
}
