package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/metric"
)

// This file writes the code that finds keys, once for each formula. portable_keys.go in the parent package says what it computes.

// formula is what a piece of code is written for.
type formula struct {
	shape    metric.Shape
	norm     metric.Norm
	periodic bool
}

// formulas lists those that a metric can ask for, the commonest first.
func formulas() []formula {
	all := []formula{{shape: metric.Points}, {shape: metric.Balls}, {shape: metric.Caps}}
	for _, shape := range []metric.Shape{metric.Points, metric.Balls} {
		all = append(all, formula{shape, metric.L2, true})
		for _, norm := range []metric.Norm{metric.L1, metric.LInf} {
			all = append(all, formula{shape, norm, false}, formula{shape, norm, true})
		}
	}
	return all
}

// periodicCode is above the code of every formula for open space.
const periodicCode = 16

// code numbers a formula, as eachFormula does at run time.
func (f formula) code() uint64 {
	code := uint64(f.shape) + 4*uint64(f.norm)
	if f.periodic {
		code += periodicCode
	}
	return code
}

// probe is a kernel.Probe in registers, with the formula of the code being written.
type probe struct {
	query, dim Register
	lo, hi     VecVirtual
	exactness  exactness
	formula
}

// exactness says which keys a kernel must get right. It may skip a seam that only changes others.
type exactness bool

const (
	anyKey     exactness = true
	keysInBand exactness = false
)

func (w writer) loadProbe(exactness exactness) probe {
	p := w.param("p")
	return probe{
		query:     w.field(p, unsafe.Offsetof(probeLayout.Query)),
		dim:       w.field(p, unsafe.Offsetof(probeLayout.Query)+sliceLen),
		lo:        w.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Lo))}),
		hi:        w.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Hi))}),
		exactness: exactness,
	}
}

// eachFormula writes body once for each formula, and runs the one that the probe names.
func (w writer) eachFormula(p probe, body func(label string, p probe)) {
	base := w.param("p")
	code := w.field(base, unsafe.Offsetof(probeLayout.Shape))
	w.point(code, Mem{Base: code, Index: w.field(base, unsafe.Offsetof(probeLayout.Norm)), Scale: 4})
	w.jumpIf(w.field(base, unsafe.Offsetof(probeLayout.Seams)+sliceLen), equal, I32(0), "open_space")
	w.increase(code, I32(periodicCode))
	w.label("open_space")
	all := formulas()
	label := func(f formula) string { return fmt.Sprint("formula", f.code()) }
	for _, f := range all {
		w.jumpIf(code, equal, I32(f.code()), label(f))
	}
	for _, p.formula = range all {
		w.label(label(p.formula))
		body(label(p.formula)+"_loop", p)
		w.jump("finish")
	}
	w.label("finish")
}

func (w writer) root(v VecVirtual) VecVirtual {
	w.takeRoot(v)
	return v
}

func (w writer) positiveSquared(v VecVirtual) VecVirtual {
	v = w.apply(larger, v, w.zero())
	return w.apply(times, v, v)
}

// finish turns a total of the norm into the key of a point, or of a ball of some radius.
func (w writer) finish(f formula, total VecVirtual, radius Mem) VecVirtual {
	switch {
	case f.shape == metric.Points && f.norm == metric.L2:
		return total
	case f.shape == metric.Points:
		return w.apply(times, total, total)
	case f.norm == metric.L2:
		total = w.root(total)
	}
	return w.positiveSquared(w.apply(minus, total, radius))
}

func (w writer) capKey(direct, mirrored VecVirtual, cos, sin Mem) VecVirtual {
	return w.positiveSquared(w.apply(minus, w.apply(times, w.root(direct), cos), w.apply(times, w.root(mirrored), sin)))
}

// axisSteps is how to find some vectors of gaps, whose signs do not matter, on one axis after another.
type axisSteps struct {
	// direct returns the gaps from the query's coordinate.
	direct func(q VecVirtual) []VecVirtual
	// shorten lowers them, in place, by what lies across a seam. across returns that gap to some coordinates.
	shorten func(gaps []VecVirtual, across func(coordinates Mem) VecVirtual)
	// advance moves on to the next axis.
	advance func()
}

// gaps writes the steps for the axis whose number is in a register, or for axis 0 if that is nil.
func (w writer) gaps(label string, p probe, axis Register, steps axisSteps) []VecVirtual {
	coordinate := Mem{Base: p.query}
	if axis != nil {
		coordinate = coordinate.Idx(axis, 8)
	}
	gaps := steps.direct(w.broadcast(coordinate))
	if p.periodic {
		seam := w.field(w.param("p"), unsafe.Offsetof(probeLayout.Seams))
		// A seam has four words.
		for i := 0; axis != nil && i < int(unsafe.Sizeof(seamLayout))/8; i++ {
			w.point(seam, Mem{Base: seam, Index: axis, Scale: 8})
		}
		at := func(offset uintptr) Mem { return Mem{Base: seam, Disp: int(offset)} }
		if p.exactness == keysInBand {
			w.jumpIfBothUnder(p.lo, p.hi, at(unsafe.Offsetof(seamLayout.Least)), label+"_direct")
		}
		far, past := w.broadcast(at(unsafe.Offsetof(seamLayout.Far))), w.broadcast(at(unsafe.Offsetof(seamLayout.Past)))
		steps.shorten(gaps, func(coordinates Mem) VecVirtual {
			// This is x - Far - Past with the other sign.
			return w.apply(plus, w.apply(minus, far, coordinates), past)
		})
		w.label(label + "_direct")
	}
	steps.advance()
	return gaps
}

// totals returns what the norm makes of the gaps on all axes.
func (w writer) totals(label string, p probe, steps axisSteps) []VecVirtual {
	// size replaces a gap by what is summed or compared.
	size := func(gap VecVirtual) {
		if p.norm == metric.L2 {
			w.compute(gap, times, gap, gap)
		} else {
			w.dropSign(gap)
		}
	}
	totals := w.gaps(label+"_first", p, nil, steps)
	for _, total := range totals {
		size(total)
	}
	axis := w.constant(1)
	w.jumpIf(axis, atLeast, p.dim, label+"_done")
	w.label(label)
	for i, gap := range w.gaps(label+"_next", p, axis, steps) {
		size(gap)
		if p.norm == metric.LInf {
			w.compute(totals[i], larger, totals[i], gap)
		} else {
			w.compute(totals[i], plus, totals[i], gap)
		}
	}
	w.increase(axis, I32(1))
	w.jumpIf(axis, less, p.dim, label)
	w.label(label + "_done")
	return totals
}

// childKeys returns the least and greatest keys of some vectors of a node's children, from child number offset.
func (w writer) childKeys(label string, p probe, boxes, node Register, offset, vectors int) (near, far []VecVirtual) {
	var box Register
	// side returns vector i of the minima (0) or maxima (1) of the current axis, or of those (2, 3) of the next.
	side := func(which, i int) Mem { return Mem{Base: box, Disp: which*axisBytes/2 + 8*offset + i*w.bytes()} }
	totals := func(mirror bool) (least, greatest []VecVirtual) {
		box = w.pointer(Mem{Base: p.dim, Disp: int(p.shape)})
		w.scale(box, node)
		w.scale(box, I32(axisBytes))
		w.increase(box, boxes)
		// The least gaps come first, and then the greatest.
		both := w.totals(fmt.Sprintf("%s_axis%d_%t", label, offset, mirror), p, axisSteps{
			direct: func(q VecVirtual) []VecVirtual {
				if mirror {
					q = w.apply(minus, w.zero(), q)
				}
				gaps, zero := make([]VecVirtual, 2*vectors), w.zero()
				for i := range vectors {
					under := w.apply(minus, w.load(side(0, i)), q)
					over := w.apply(minus, q, side(1, i))
					gaps[i], gaps[vectors+i] = w.apply(larger, w.apply(larger, under, over), zero), w.apply(lesser, under, over)
				}
				return gaps
			},
			shorten: func(gaps []VecVirtual, across func(Mem) VecVirtual) {
				for i := range vectors {
					toMinima, toMaxima := across(side(0, i)), across(side(1, i))
					w.dropSign(toMinima)
					w.dropSign(toMaxima)
					w.compute(gaps[i], lesser, gaps[i], w.apply(lesser, toMinima, toMaxima))
					w.keepSmaller(gaps[vectors+i], w.apply(larger, toMinima, toMaxima))
				}
			},
			advance: func() { w.increase(box, I32(axisBytes)) },
		})
		return both[:vectors], both[vectors:]
	}
	// After the last coordinate, the current axis is the first that the shape adds.
	near, far = totals(false)
	if p.shape != metric.Caps {
		for i := range vectors {
			near[i], far[i] = w.finish(p.formula, near[i], side(1, i)), w.finish(p.formula, far[i], side(0, i))
		}
		return near, far
	}
	mirroredNear, mirroredFar := totals(true)
	for i := range vectors {
		near[i], far[i] = w.capKey(near[i], mirroredFar[i], side(0, i), side(3, i)), w.capKey(far[i], mirroredNear[i], side(1, i), side(2, i))
	}
	return near, far
}

// itemKeys returns the keys of some vectors of items, from position first + offset.
func (w writer) itemKeys(label string, p probe, leaves, first Register, offset, vectors int) []VecVirtual {
	var column Register
	at := func(i int) Mem { return Mem{Base: column, Disp: i * w.bytes()} }
	stride := w.field(leaves, unsafe.Offsetof(leavesLayout.Stride))
	totals := func(mirror bool) []VecVirtual {
		column = w.field(leaves, unsafe.Offsetof(leavesLayout.Columns))
		w.point(column, Mem{Base: column, Index: first, Scale: 8, Disp: 8 * offset})
		return w.totals(fmt.Sprintf("%s_axis%d_%t", label, offset, mirror), p, axisSteps{
			direct: func(q VecVirtual) (gaps []VecVirtual) {
				op := minus
				if mirror {
					op = plus
				}
				for i := range vectors {
					gaps = append(gaps, w.apply(op, q, at(i)))
				}
				return gaps
			},
			shorten: func(gaps []VecVirtual, across func(Mem) VecVirtual) {
				for i, gap := range gaps {
					w.keepSmaller(gap, across(at(i)))
				}
			},
			advance: func() { w.point(column, Mem{Base: column, Index: stride, Scale: 8}) },
		})
	}
	keys := totals(false)
	if p.shape != metric.Caps {
		for i := range keys {
			keys[i] = w.finish(p.formula, keys[i], at(i))
		}
		return keys
	}
	for i, mirrored := range totals(true) {
		keys[i] = w.capKey(keys[i], mirrored, at(i), at(i).Idx(stride, 8))
	}
	return keys
}
