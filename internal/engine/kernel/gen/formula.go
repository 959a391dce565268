package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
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

// code numbers a formula, as eachFormula does at run time.
func (f formula) code() uint64 {
	code := uint64(f.shape) + 4*uint64(f.norm)
	if f.periodic {
		code += 16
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

func probeField(offset uintptr) Mem { return Mem{Base: param("p"), Disp: int(offset)} }

func (isa instructionSet) loadProbe(exactness exactness) probe {
	p := param("p")
	return probe{
		query:     field(p, unsafe.Offsetof(probeLayout.Query)),
		dim:       field(p, unsafe.Offsetof(probeLayout.Query)+sliceLen),
		lo:        isa.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Lo))}),
		hi:        isa.broadcast(Mem{Base: p, Disp: int(unsafe.Offsetof(probeLayout.Hi))}),
		exactness: exactness,
	}
}

// eachFormula writes body once for each formula, and runs the one that the probe names.
func eachFormula(p probe, body func(label string, p probe)) {
	base := param("p")
	code, norm := field(base, unsafe.Offsetof(probeLayout.Shape)), field(base, unsafe.Offsetof(probeLayout.Norm))
	LEAQ(Mem{Base: code, Index: norm, Scale: 4}, code)
	LEAQ(Mem{Base: code, Disp: 16}, norm)
	CMPQ(Mem{Base: base, Disp: int(unsafe.Offsetof(probeLayout.Seams)) + sliceLen}, Imm(0))
	CMOVQNE(norm, code)
	all := formulas()
	label := func(f formula) string { return fmt.Sprint("formula", f.code()) }
	// The first formula is the one fallen into.
	TESTQ(code, code)
	JZ(LabelRef(label(all[0])))
	for _, f := range all[1:] {
		CMPQ(code, Imm(f.code()))
		JEQ(LabelRef(label(f)))
	}
	for _, p.formula = range all {
		Label(label(p.formula))
		body(label(p.formula)+"_loop", p)
		JMP(LabelRef("finish"))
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

// finish turns a total of the norm into the key of a point, or of a ball of some radius.
func (isa instructionSet) finish(f formula, total VecVirtual, radius Mem) VecVirtual {
	switch {
	case f.shape == metric.Points && f.norm == metric.L2:
		return total
	case f.shape == metric.Points:
		return isa.apply(VMULPD, total, total)
	case f.norm == metric.L2:
		total = isa.root(total)
	}
	return isa.positiveSquared(isa.apply(VSUBPD, total, radius))
}

func (isa instructionSet) capKey(direct, mirrored VecVirtual, cos, sin Mem) VecVirtual {
	return isa.positiveSquared(isa.apply(VSUBPD, isa.apply(VMULPD, isa.root(direct), cos), isa.apply(VMULPD, isa.root(mirrored), sin)))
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
func (isa instructionSet) gaps(label string, p probe, axis Register, steps axisSteps) []VecVirtual {
	coordinate := Mem{Base: p.query}
	if axis != nil {
		coordinate = coordinate.Idx(axis, 8)
	}
	gaps := steps.direct(isa.broadcast(coordinate))
	if p.periodic {
		seam := GP64()
		MOVQ(probeField(unsafe.Offsetof(probeLayout.Seams)), seam)
		// A seam has four words.
		for i := 0; axis != nil && i < int(unsafe.Sizeof(seamLayout))/8; i++ {
			LEAQ(Mem{Base: seam, Index: axis, Scale: 8}, seam)
		}
		at := func(offset uintptr) Mem { return Mem{Base: seam, Disp: int(offset)} }
		if p.exactness == keysInBand {
			limit := XMM()
			VMAXSD(p.lo.AsX(), p.hi.AsX(), limit)
			VUCOMISD(at(unsafe.Offsetof(seamLayout.Least)), limit)
			JCS(LabelRef(label + "_direct"))
		}
		far, past := isa.broadcast(at(unsafe.Offsetof(seamLayout.Far))), isa.broadcast(at(unsafe.Offsetof(seamLayout.Past)))
		steps.shorten(gaps, func(coordinates Mem) VecVirtual {
			// This is x - Far - Past with the other sign.
			return isa.apply(VADDPD, isa.apply(VSUBPD, far, coordinates), past)
		})
		Label(label + "_direct")
	}
	steps.advance()
	return gaps
}

// totals returns what the norm makes of the gaps on all axes.
func (isa instructionSet) totals(label string, p probe, steps axisSteps) []VecVirtual {
	// size replaces a gap by what is summed or compared.
	size := func(gap VecVirtual) {
		if p.norm == metric.L2 {
			VMULPD(gap, gap, gap)
		} else {
			isa.dropSign(gap)
		}
	}
	totals := isa.gaps(label+"_first", p, nil, steps)
	for _, total := range totals {
		size(total)
	}
	axis := GP64()
	MOVL(U32(1), axis.As32())
	CMPQ(axis, p.dim)
	JGE(LabelRef(label + "_done"))
	Label(label)
	for i, gap := range isa.gaps(label+"_next", p, axis, steps) {
		size(gap)
		if p.norm == metric.LInf {
			VMAXPD(gap, totals[i], totals[i])
		} else {
			VADDPD(gap, totals[i], totals[i])
		}
	}
	INCQ(axis)
	CMPQ(axis, p.dim)
	JLT(LabelRef(label))
	Label(label + "_done")
	return totals
}

// childKeys returns the least and greatest keys of one vector of a node's children.
func (isa instructionSet) childKeys(label string, p probe, boxes Register, node GPVirtual, part int) (near, far VecVirtual) {
	var box Register
	// side returns the minima (0) or maxima (1) of the current axis, or those (2, 3) of the next.
	side := func(i int) Mem { return Mem{Base: box, Disp: i*axisBytes/2 + part*isa.bytes()} }
	totals := func(mirror bool) []VecVirtual {
		box = GP64()
		LEAQ(Mem{Base: p.dim, Disp: int(p.shape)}, box)
		IMULQ(node, box)
		IMUL3Q(U32(axisBytes), box, box)
		ADDQ(boxes, box)
		return isa.totals(fmt.Sprintf("%s_axis%d_%t", label, part, mirror), p, axisSteps{
			direct: func(q VecVirtual) []VecVirtual {
				if mirror {
					q = isa.apply(VSUBPD, isa.zero(), q)
				}
				under := isa.apply(VSUBPD, isa.load(side(0)), q)
				over := isa.apply(VSUBPD, q, side(1))
				return []VecVirtual{isa.apply(VMAXPD, isa.apply(VMAXPD, under, over), isa.zero()), isa.apply(VMINPD, under, over)}
			},
			shorten: func(gaps []VecVirtual, across func(Mem) VecVirtual) {
				toMinima, toMaxima := across(side(0)), across(side(1))
				isa.dropSign(toMinima)
				isa.dropSign(toMaxima)
				VMINPD(isa.apply(VMINPD, toMinima, toMaxima), gaps[0], gaps[0])
				isa.keepSmaller(gaps[1], isa.apply(VMAXPD, toMinima, toMaxima))
			},
			advance: func() { ADDQ(U32(axisBytes), box) },
		})
	}
	// After the last coordinate, the current axis is the first that the shape adds.
	direct := totals(false)
	if p.shape != metric.Caps {
		return isa.finish(p.formula, direct[0], side(1)), isa.finish(p.formula, direct[1], side(0))
	}
	mirrored := totals(true)
	return isa.capKey(direct[0], mirrored[1], side(0), side(3)), isa.capKey(direct[1], mirrored[0], side(1), side(2))
}

// itemKeys returns the keys of some vectors of items, from position first + offset.
func (isa instructionSet) itemKeys(label string, p probe, leaves, first Register, offset, vectors int) []VecVirtual {
	var column Register
	at := func(i int) Mem { return Mem{Base: column, Disp: i * isa.bytes()} }
	stride := field(leaves, unsafe.Offsetof(leavesLayout.Stride))
	totals := func(mirror bool) []VecVirtual {
		column = field(leaves, unsafe.Offsetof(leavesLayout.Columns))
		LEAQ(Mem{Base: column, Index: first, Scale: 8, Disp: 8 * offset}, column)
		return isa.totals(fmt.Sprintf("%s_axis%d_%t", label, offset, mirror), p, axisSteps{
			direct: func(q VecVirtual) (gaps []VecVirtual) {
				op := VSUBPD
				if mirror {
					op = VADDPD
				}
				for i := range vectors {
					gaps = append(gaps, isa.apply(op, q, at(i)))
				}
				return gaps
			},
			shorten: func(gaps []VecVirtual, across func(Mem) VecVirtual) {
				for i, gap := range gaps {
					isa.keepSmaller(gap, across(at(i)))
				}
			},
			advance: func() { LEAQ(Mem{Base: column, Index: stride, Scale: 8}, column) },
		})
	}
	keys := totals(false)
	if p.shape != metric.Caps {
		for i := range keys {
			keys[i] = isa.finish(p.formula, keys[i], at(i))
		}
		return keys
	}
	for i, mirrored := range totals(true) {
		keys[i] = isa.capKey(keys[i], mirrored, at(i), at(i).Idx(stride, 8))
	}
	return keys
}
