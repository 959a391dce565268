package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/kernel"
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
}

func (u unit) loadProbe() probe {
	p := param("p")
	return probe{
		query: field(p, unsafe.Offsetof(probeLayout.Query)),
		dim:   field(p, unsafe.Offsetof(probeLayout.Query)+sliceLen),
		lo:    u.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Lo))}),
		hi:    u.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Hi))}),
	}
}

// sumSquares returns the sums over all axes of the squares of terms, which gets
// the query's coordinate and moves its own pointer on to the next axis.
func (u unit) sumSquares(label string, p probe, terms func(q VecVirtual) []VecVirtual) []VecVirtual {
	sums := terms(u.broadcast(Mem{Base: p.query}))
	for _, sum := range sums {
		VMULPD(sum, sum, sum)
	}
	axis := GP64()
	MOVL(U32(1), axis.As32())
	CMPQ(axis, p.dim)
	JGE(LabelRef(label + "_done"))
	Label(label)
	for i, term := range terms(u.broadcast(Mem{Base: p.query, Index: axis, Scale: 8})) {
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
func (u unit) childKeys(p probe, boxes Register, node GPVirtual, part int, zero VecVirtual) (near, far VecVirtual) {
	box := copyOf(node)
	IMULQ(p.dim, box)
	IMUL3Q(U32(axisBytes), box, box)
	ADDQ(boxes, box)
	keys := u.sumSquares(fmt.Sprint("axis", part), p, func(q VecVirtual) []VecVirtual {
		minima := Mem{Base: box, Disp: part * u.bytes()}
		under := u.apply(VSUBPD, u.load(minima), q)
		over := u.apply(VSUBPD, q, minima.Offset(axisBytes/2))
		ADDQ(U32(axisBytes), box)
		return []VecVirtual{u.apply(VMAXPD, u.apply(VMAXPD, under, over), zero), u.apply(VMINPD, under, over)}
	})
	return keys[0], keys[1]
}

func (u unit) boxKeys() {
	u.begin("boxKeys", "func(p *Probe, level *Level, nodes *int32, count int, near, far *float64)")
	p, zero := u.loadProbe(), u.zero()
	boxes := field(param("level"), unsafe.Offsetof(levelLayout.Boxes))
	nearOut, farOut := param("near"), param("far")
	eachID("node", param("nodes"), param("count"), func(node GPVirtual) {
		for part := range u.parts() {
			near, far := u.childKeys(p, boxes, node, part, zero)
			VMOVUPD(near, Mem{Base: nearOut})
			VMOVUPD(far, Mem{Base: farOut})
			ADDQ(Imm(uint64(u.bytes())), nearOut)
			ADDQ(Imm(uint64(u.bytes())), farOut)
		}
	})
	end()
}

func (u unit) siftBoxes() {
	u.begin("siftBoxes", "func(p *Probe, level *Level, nodes *int32, count int, open *int32) (n int, below float64, flat bool)")
	p, zero, level := u.loadProbe(), u.zero(), param("level")
	boxes, weights := field(level, unsafe.Offsetof(levelLayout.Boxes)), field(level, unsafe.Offsetof(levelLayout.Weights))
	open, n, flats, below := param("open"), zeroed(), zeroed(), u.laneSum()
	eachID("node", param("nodes"), param("count"), func(node GPVirtual) {
		for part := range u.parts() {
			near, far := u.childKeys(p, boxes, node, part, zero)
			child := GP64()
			IMUL3Q(U8(kernel.Lanes), node, child)
			under := u.compare(far, less, p.lo)
			u.addWhere(under, Mem{Base: weights, Index: child, Scale: 8, Disp: part * u.bytes()}, below[part])
			first := u.broadcastID(child)
			opened := u.selected(u.without(u.compare(near, atMost, p.hi), under))
			u.packIDs(opened, first, part*u.lanes, open, n)
			opened.advance(n)
			ANDQ(u.bits(u.compare(near, equal, far)), opened.bits)
			ORQ(opened.bits, flats)
		}
	})
	flat := GP8()
	TESTQ(flats, flats)
	SETNE(flat)
	Store(flat, Return("flat"))
	Store(n, Return("n"))
	storeFloat(u.fold(VADDPD, below...), "below")
	end()
}

// leafVectors is how many vectors of a leaf are computed side by side.
const leafVectors = 4

// itemKeys returns the keys of leafVectors vectors of items, from position first + offset.
func (u unit) itemKeys(label string, p probe, leaves, first Register, offset int) []VecVirtual {
	column, stride := field(leaves, unsafe.Offsetof(leavesLayout.Columns)), field(leaves, unsafe.Offsetof(leavesLayout.Stride))
	LEAQ(Mem{Base: column, Index: first, Scale: 8, Disp: 8 * offset}, column)
	return u.sumSquares(label, p, func(q VecVirtual) (terms []VecVirtual) {
		for i := range leafVectors {
			terms = append(terms, u.apply(VSUBPD, q, Mem{Base: column, Disp: i * u.bytes()}))
		}
		LEAQ(Mem{Base: column, Index: stride, Scale: 8}, column)
		return terms
	})
}

// eachItems runs body on each vector of the items of some leaves, with their keys and weights.
// enter gets each leaf's first position, and body the vector's offset from it.
func (u unit) eachItems(p probe, enter func(first GPVirtual), body func(key VecVirtual, weight func() Op, offset int)) {
	leaves, ids, count, one := param("leaves"), param("ids"), param("count"), u.broadcast(u.one)
	loop := func(label string, weightAt func(first Register, offset int) Op) {
		eachID(label, ids, count, func(first GPVirtual) {
			IMUL3Q(U8(kernel.LeafSize), first, first)
			enter(first)
			for from := 0; from < kernel.LeafSize; from += leafVectors * u.lanes {
				for i, key := range u.itemKeys(fmt.Sprint(label, "_axis", from), p, leaves, first, from) {
					offset := from + i*u.lanes
					body(key, func() Op { return weightAt(first, offset) }, offset)
				}
			}
		})
	}
	weightsOffset := unsafe.Offsetof(leavesLayout.Weights)
	CMPQ(Mem{Base: leaves, Disp: int(weightsOffset)}, Imm(0))
	JNE(LabelRef("with_weights"))
	loop("plain", func(Register, int) Op { return one })
	JMP(LabelRef("finish"))
	Label("with_weights")
	loop("weighted", func(first Register, offset int) Op {
		return Mem{Base: field(leaves, weightsOffset), Index: first, Scale: 8, Disp: 8 * offset}
	})
	Label("finish")
}

// part returns which vector of a lane sum takes the items at an offset.
func (u unit) part(offset int) int { return offset % kernel.Lanes / u.lanes }

func (u unit) siftLeaves() {
	u.begin("siftLeaves", "func(p *Probe, leaves *Leaves, ids *int32, count int, keys *float64, positions *int32) (n int, below float64)")
	p, keys, positions := u.loadProbe(), param("keys"), param("positions")
	n, below := zeroed(), u.laneSum()
	var firstID VecVirtual
	u.eachItems(p, func(first GPVirtual) { firstID = u.broadcastID(first) }, func(key VecVirtual, weight func() Op, offset int) {
		under := u.compare(key, less, p.lo)
		u.addWhere(under, weight(), below[u.part(offset)])
		inBand := u.selected(u.without(u.compare(key, atMost, p.hi), under))
		u.packValues(inBand, key, keys, n)
		u.packIDs(inBand, firstID, offset, positions, n)
		inBand.advance(n)
	})
	Store(n, Return("n"))
	storeFloat(u.fold(VADDPD, below...), "below")
	end()
}

func (u unit) tallyLeaves() {
	u.begin("tallyLeaves", "func(p *Probe, leaves *Leaves, ids *int32, count int) (below, atMost float64)")
	p, below, within := u.loadProbe(), u.laneSum(), u.laneSum()
	u.eachItems(p, func(GPVirtual) {}, func(key VecVirtual, weightOf func() Op, offset int) {
		weight := weightOf()
		u.addWhere(u.compare(key, less, p.lo), weight, below[u.part(offset)])
		u.addWhere(u.compare(key, atMost, p.hi), weight, within[u.part(offset)])
	})
	storeFloat(u.fold(VADDPD, below...), "below")
	storeFloat(u.fold(VADDPD, within...), "atMost")
	end()
}
