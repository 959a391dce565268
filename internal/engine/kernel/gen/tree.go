package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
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
	shape kernel.Shape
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

// eachShape writes body once for each shape, and runs the one that the probe names.
func eachShape(p probe, body func(label string, p probe)) {
	for p.shape = kernel.Points; p.shape <= kernel.Caps; p.shape++ {
		label := []string{"points", "balls", "caps"}[p.shape]
		if p.shape < kernel.Caps {
			CMPQ(Mem{Base: param("p"), Disp: int(unsafe.Offsetof(probeLayout.Shape))}, Imm(uint64(p.shape)))
			JNE(LabelRef("not_" + label))
		}
		body(label, p)
		if p.shape < kernel.Caps {
			JMP(LabelRef("finish"))
			Label("not_" + label)
		}
	}
	Label("finish")
}

func (u unit) root(v VecVirtual) VecVirtual {
	VSQRTPD(v, v)
	return v
}

func (u unit) positiveSquared(v VecVirtual) VecVirtual {
	v = u.apply(VMAXPD, v, u.zero())
	return u.apply(VMULPD, v, v)
}

func (u unit) ballKey(direct VecVirtual, radius Mem) VecVirtual {
	return u.positiveSquared(u.apply(VSUBPD, u.root(direct), radius))
}

func (u unit) capKey(direct, mirrored VecVirtual, cos, sin Mem) VecVirtual {
	return u.positiveSquared(u.apply(VSUBPD, u.apply(VMULPD, u.root(direct), cos), u.apply(VMULPD, u.root(mirrored), sin)))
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
func (u unit) childKeys(label string, p probe, boxes Register, node GPVirtual, part int) (near, far VecVirtual) {
	var box Register
	squares := func(mirror bool) []VecVirtual {
		box = GP64()
		LEAQ(Mem{Base: p.dim, Disp: int(p.shape)}, box)
		IMULQ(node, box)
		IMUL3Q(U32(axisBytes), box, box)
		ADDQ(boxes, box)
		return u.sumSquares(fmt.Sprintf("%s_axis%d_%t", label, part, mirror), p, func(q VecVirtual) []VecVirtual {
			if mirror {
				q = u.apply(VSUBPD, u.zero(), q)
			}
			minima := Mem{Base: box, Disp: part * u.bytes()}
			under := u.apply(VSUBPD, u.load(minima), q)
			over := u.apply(VSUBPD, q, minima.Offset(axisBytes/2))
			ADDQ(U32(axisBytes), box)
			return []VecVirtual{u.apply(VMAXPD, u.apply(VMAXPD, under, over), u.zero()), u.apply(VMINPD, under, over)}
		})
	}
	// added returns the minima (0) or maxima (1) of the first added axis, or those (2, 3) of the second.
	added := func(i int) Mem { return Mem{Base: box, Disp: i*axisBytes/2 + part*u.bytes()} }
	switch direct := squares(false); p.shape {
	case kernel.Balls:
		return u.ballKey(direct[0], added(1)), u.ballKey(direct[1], added(0))
	case kernel.Caps:
		mirrored := squares(true)
		return u.capKey(direct[0], mirrored[1], added(0), added(3)), u.capKey(direct[1], mirrored[0], added(1), added(2))
	default:
		return direct[0], direct[1]
	}
}

// eachChildren runs body on each vector of the children of some nodes.
func (u unit) eachChildren(p probe, body func(node GPVirtual, part int, near, far VecVirtual)) {
	boxes, nodes, count := field(param("level"), unsafe.Offsetof(levelLayout.Boxes)), param("nodes"), param("count")
	eachShape(p, func(label string, p probe) {
		eachID(label, nodes, count, func(node GPVirtual) {
			for part := range u.parts() {
				near, far := u.childKeys(label, p, boxes, node, part)
				body(node, part, near, far)
			}
		})
	})
}

func (u unit) boxKeys() {
	u.begin("boxKeys", "func(p *Probe, level *Level, nodes *int32, count int, near, far *float64)")
	nearOut, farOut := param("near"), param("far")
	u.eachChildren(u.loadProbe(), func(_ GPVirtual, _ int, near, far VecVirtual) {
		VMOVUPD(near, Mem{Base: nearOut})
		VMOVUPD(far, Mem{Base: farOut})
		ADDQ(Imm(uint64(u.bytes())), nearOut)
		ADDQ(Imm(uint64(u.bytes())), farOut)
	})
	end()
}

func (u unit) siftBoxes() {
	u.begin("siftBoxes", "func(p *Probe, level *Level, nodes *int32, count int, open *int32) (n int, below float64, flat bool)")
	p, weights := u.loadProbe(), field(param("level"), unsafe.Offsetof(levelLayout.Weights))
	open, n, flats, below := param("open"), zeroed(), zeroed(), u.laneSum()
	u.eachChildren(p, func(node GPVirtual, part int, near, far VecVirtual) {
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
	})
	flat := GP8()
	TESTQ(flats, flats)
	SETNE(flat)
	Store(flat, Return("flat"))
	Store(n, Return("n"))
	storeFloat(u.fold(VADDPD, below...), "below")
	end()
}

// itemKeys returns the keys of some vectors of items, from position first + offset.
func (u unit) itemKeys(label string, p probe, leaves, first Register, offset, vectors int) []VecVirtual {
	var column, stride Register
	at := func(i int) Mem { return Mem{Base: column, Disp: i * u.bytes()} }
	squares := func(mirror bool) []VecVirtual {
		column, stride = field(leaves, unsafe.Offsetof(leavesLayout.Columns)), field(leaves, unsafe.Offsetof(leavesLayout.Stride))
		LEAQ(Mem{Base: column, Index: first, Scale: 8, Disp: 8 * offset}, column)
		return u.sumSquares(fmt.Sprintf("%s_axis%d_%t", label, offset, mirror), p, func(q VecVirtual) (terms []VecVirtual) {
			op := VSUBPD
			if mirror {
				op = VADDPD
			}
			for i := range vectors {
				terms = append(terms, u.apply(op, q, at(i)))
			}
			LEAQ(Mem{Base: column, Index: stride, Scale: 8}, column)
			return terms
		})
	}
	keys := squares(false)
	switch p.shape {
	case kernel.Balls:
		for i := range keys {
			keys[i] = u.ballKey(keys[i], at(i))
		}
	case kernel.Caps:
		for i, mirrored := range squares(true) {
			keys[i] = u.capKey(keys[i], mirrored, at(i), at(i).Idx(stride, 8))
		}
	}
	return keys
}

// eachItems runs body on each vector of the items of some leaves, with their keys and weights.
// enter gets each leaf's first position, and body the vector's offset from it.
func (u unit) eachItems(p probe, enter func(first GPVirtual), body func(key VecVirtual, weight func() Op, offset int)) {
	leaves, ids, count, one := param("leaves"), param("ids"), param("count"), u.broadcast(u.one)
	loop := func(label string, p probe, weightAt func(first Register, offset int) Op) {
		// As many vectors side by side as the registers allow.
		vectors := 4
		if p.shape == kernel.Caps {
			vectors = 2
		}
		eachID(label, ids, count, func(first GPVirtual) {
			IMUL3Q(U8(kernel.LeafSize), first, first)
			enter(first)
			for from := 0; from < kernel.LeafSize; from += vectors * u.lanes {
				for i, key := range u.itemKeys(label, p, leaves, first, from, vectors) {
					offset := from + i*u.lanes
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
