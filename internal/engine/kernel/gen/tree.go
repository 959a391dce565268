package main

import (
	"unsafe"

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

// vectorsAtOnce returns how many vectors of keys to find side by side. It is as many as the registers allow,
// up to four or a half of a leaf. A box has two keys.
func (w writer) vectorsAtOnce(f formula) int {
	switch {
	case f.shape == metric.Caps:
		return 2
	case f.periodic:
		return w.registers() / 8
	}
	return max(4, kernel.LeafSize/2/w.width())
}

// childVisitor is given a vector of a node's children, from child number offset.
type childVisitor func(near, far VecVirtual, offset int)

// eachChildren runs the visitor that enter returns for each of some nodes on each vector of the node's children.
func (w writer) eachChildren(p probe, enter func(label string, node Register) childVisitor) {
	boxes, nodes, count := w.field(w.param("level"), unsafe.Offsetof(levelLayout.Boxes)), w.param("nodes"), w.param("count")
	w.eachFormula(p, func(label string, p probe) {
		vectors := min(w.vectorsAtOnce(p.formula)/2, w.parts())
		w.eachID(label, nodes, count, func(node Register) {
			visit := enter(label, node)
			for from := 0; from < kernel.Lanes; from += vectors * w.width() {
				near, far := w.childKeys(label, p, boxes, node, from, vectors)
				for i := range vectors {
					visit(near[i], far[i], from+i*w.width())
				}
			}
		})
	})
}

func (w writer) boxKeys() {
	w.begin("boxKeys", "func(p *Probe, level *Level, nodes *int32, count int, near, far *float64)")
	nearOut, farOut := w.param("near"), w.param("far")
	w.eachChildren(w.loadProbe(anyKey), func(string, Register) childVisitor {
		return func(near, far VecVirtual, _ int) {
			w.store(near, Mem{Base: nearOut})
			w.store(far, Mem{Base: farOut})
			w.increase(nearOut, I32(w.bytes()))
			w.increase(farOut, I32(w.bytes()))
		}
	})
	w.end()
}

func (w writer) filterBoxes() {
	w.begin("filterBoxes", "func(p *Probe, level *Level, nodes *int32, count int, open *int32) (n int, below float64, tied bool)")
	p, weights := w.loadProbe(keysInBand), w.field(w.param("level"), unsafe.Offsetof(levelLayout.Weights))
	open, tied, below := list{ids: w.param("open"), n: w.constant(0)}, w.newFlag(), w.laneSum()
	w.eachChildren(p, func(label string, node Register) childVisitor {
		first := w.pointer(Mem{Base: node})
		w.scale(first, I32(kernel.Lanes))
		keep := w.collect(label, first, kernel.Lanes, open)
		return func(near, far VecVirtual, offset int) {
			under := w.compare(far, less, p.lo)
			w.addWhere(under, Mem{Base: weights, Index: first, Scale: 8, Disp: 8 * offset}, below[w.part(offset)])
			opened := keep(w.without(w.compare(near, atMost, p.hi), under), nil, offset)
			w.raiseWhere(tied, opened, w.compare(near, equal, far))
		}
	})
	w.setFlagResult("tied", tied)
	w.setResult("n", open.n)
	w.setFolded("below", plus, below...)
	w.end()
}

// itemVisitor is given a vector of a leaf's items, from item number offset.
type itemVisitor func(key VecVirtual, weight func() Op, offset int)

// eachItems runs the visitor that enter returns for each of some leaves on each vector of the leaf's items.
// enter gets the leaf's first position.
func (w writer) eachItems(p probe, enter func(label string, first Register) itemVisitor) {
	leaves, ids, count, one := w.param("leaves"), w.param("ids"), w.param("count"), w.filled(1)
	loop := func(label string, p probe, weightAt func(first Register, offset int) Op) {
		vectors := w.vectorsAtOnce(p.formula)
		w.eachID(label, ids, count, func(first Register) {
			w.scale(first, I32(kernel.LeafSize))
			visit := enter(label, first)
			for from := 0; from < kernel.LeafSize; from += vectors * w.width() {
				for i, key := range w.itemKeys(label, p, leaves, first, from, vectors) {
					offset := from + i*w.width()
					visit(key, func() Op { return weightAt(first, offset) }, offset)
				}
			}
		})
	}
	weights := func() Register { return w.field(leaves, unsafe.Offsetof(leavesLayout.Weights)) }
	w.eachFormula(p, func(label string, p probe) {
		w.jumpIf(weights(), unequal, I32(0), label+"_with_weights")
		loop(label+"_plain", p, func(Register, int) Op { return one })
		w.jump("finish")
		w.label(label + "_with_weights")
		loop(label+"_weighted", p, func(first Register, offset int) Op {
			return Mem{Base: weights(), Index: first, Scale: 8, Disp: 8 * offset}
		})
	})
}

// part returns which vector of a lane sum takes the items at an offset.
func (w writer) part(offset int) int { return offset % kernel.Lanes / w.width() }

func (w writer) filterLeaves() {
	w.begin("filterLeaves", "func(p *Probe, leaves *Leaves, ids *int32, count int, keys *float64, positions *int32) (n int, below float64)")
	p, below := w.loadProbe(keysInBand), w.laneSum()
	inBand := list{ids: w.param("positions"), keys: w.param("keys"), n: w.constant(0)}
	w.eachItems(p, func(label string, first Register) itemVisitor {
		keep := w.collect(label, first, kernel.LeafSize, inBand)
		return func(key VecVirtual, weight func() Op, offset int) {
			under := w.compare(key, less, p.lo)
			w.addWhere(under, weight(), below[w.part(offset)])
			keep(w.without(w.compare(key, atMost, p.hi), under), key, offset)
		}
	})
	w.setResult("n", inBand.n)
	w.setFolded("below", plus, below...)
	w.end()
}

func (w writer) weighLeaves() {
	w.begin("weighLeaves", "func(p *Probe, leaves *Leaves, ids *int32, count int) (below, atMost float64)")
	p, below, within := w.loadProbe(keysInBand), w.laneSum(), w.laneSum()
	w.eachItems(p, func(string, Register) itemVisitor {
		return func(key VecVirtual, weightOf func() Op, offset int) {
			weight := weightOf()
			w.addWhere(w.compare(key, less, p.lo), weight, below[w.part(offset)])
			w.addWhere(w.compare(key, atMost, p.hi), weight, within[w.part(offset)])
		}
	})
	w.setFolded("below", plus, below...)
	w.setFolded("atMost", plus, within...)
	w.end()
}
