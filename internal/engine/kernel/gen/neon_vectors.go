package main

import (
	"math"

	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel/gen/arm64"
)

// This file makes [neon] a [vectorMachine]. A vector has two lanes, and a mask is a vector whose lanes have every bit or none.

func (*neon) width() int     { return 2 }
func (*neon) registers() int { return 32 }

func (m *neon) vector() VecVirtual { return m.XMM() }

// held returns the register of an operand, which it loads if that is an address.
func (m *neon) held(operand Op) Register {
	if IsMem(operand) {
		return m.load(operand)
	}
	return operand.(Register)
}

// apply returns the result of an instruction in a new vector.
func (m *neon) apply(in arm64.Instruction, operands ...Op) VecVirtual {
	v := m.vector()
	registers := []Register{v}
	for _, operand := range operands {
		registers = append(registers, m.held(operand))
	}
	m.Vector(in, registers...)
	return v
}

func (m *neon) zero() VecVirtual { return m.apply(arm64.Zero) }

func (m *neon) filled(x float64) VecVirtual {
	return m.apply(arm64.Broadcast64, m.constant(int(math.Float64bits(x))))
}

func (m *neon) laneNumbers(from int) Op {
	v := m.vector()
	m.Emit("VMOVQ $%#x, $%#x, V%d", math.Float64bits(float64(from)), math.Float64bits(float64(from+1)), v)
	return v
}

func (m *neon) broadcastInt(r Register) VecVirtual {
	return m.apply(arm64.Int64ToFloat64, m.apply(arm64.Broadcast64, r))
}

func (m *neon) load(from Op) VecVirtual {
	if !IsMem(from) {
		return m.apply(arm64.Or, from, from)
	}
	v := m.vector()
	m.read("FMOVQ", from.(Mem), "F", v)
	return v
}

func (m *neon) store(v Register, to Mem) { m.Emit("FMOVQ F%d, %d(R%d)", v, to.Disp, m.base(to)) }

// replicate loads one value into every lane of an arrangement, which is D2 or S4.
func (m *neon) replicate(from Mem, arrangement string) VecVirtual {
	at, v := from.Base, m.vector()
	if from.Index != nil || from.Disp != 0 {
		at = m.pointer(from)
	}
	m.Emit("VLD1R (R%d), [V%d.%s]", at, v, arrangement)
	return v
}

func (m *neon) broadcast(from Op) VecVirtual       { return m.replicate(from.(Mem), "D2") }
func (m *neon) broadcastInt32(from Mem) VecVirtual { return m.replicate(from, "S4") }

func (m *neon) broadcastParam(name string) VecVirtual {
	return m.apply(arm64.Broadcast64, m.param(name))
}

var neonArithmetic = [...]arm64.Instruction{
	plus: arm64.AddFloat64, minus: arm64.SubtractFloat64, times: arm64.MultiplyFloat64, lesser: arm64.MinFloat64, larger: arm64.MaxFloat64,
}

func (m *neon) compute(to Register, op arithmetic, a, b Op) {
	m.Vector(neonArithmetic[op], to, m.held(a), m.held(b))
}

func (m *neon) takeRoot(v VecVirtual) { m.Vector(arm64.SqrtFloat64, v, v) }
func (m *neon) dropSign(v VecVirtual) { m.Vector(arm64.AbsFloat64, v, v) }

func (m *neon) keepSmaller(v, other VecVirtual) {
	m.dropSign(v)
	m.dropSign(other)
	m.compute(v, lesser, v, other)
}

func (m *neon) setFolded(result string, op arithmetic, vectors ...VecVirtual) {
	for len(vectors) > 1 {
		half := len(vectors) / 2
		var folded []VecVirtual
		for i := range half {
			folded = append(folded, m.apply(neonArithmetic[op], vectors[i], vectors[half+i]))
		}
		vectors = folded
	}
	m.Emit("FMOVD F%d, %s", m.apply(neonArithmetic[op], vectors[0], m.apply(arm64.UpperHalf, vectors[0])), m.result(result))
}

func (m *neon) jumpIfBothUnder(a, b VecVirtual, limit Mem, label string) {
	bound := m.vector()
	m.read("FMOVD", limit, "F", bound)
	m.Emit("FCMPD F%d, F%d", bound, m.apply(arm64.MaxFloat64, a, b))
	m.Branch(label, "BMI")
}

func (m *neon) compare(a Op, predicate uint64, b Op) Register {
	if predicate == less || predicate == atMost {
		a, b = b, a
	}
	return m.apply(map[uint64]arm64.Instruction{
		equal: arm64.EqualFloat64, less: arm64.GreaterFloat64, greater: arm64.GreaterFloat64, atMost: arm64.AtLeastFloat64, atLeast: arm64.AtLeastFloat64,
	}[predicate], a, b)
}

func (m *neon) without(a, b Register) Register { return m.apply(arm64.AndNot, a, b) }

func (m *neon) choose(mask Register, yes Op, no Register) VecVirtual {
	v := m.load(mask)
	m.Vector(arm64.Select, v, m.held(yes), no)
	return v
}

// countLanes subtracts the lanes, each of which is -1 or 0.
func (m *neon) countLanes(mask, n Register) {
	lower, upper := m.halves(mask)
	m.combine("SUB", lower, n)
	m.combine("SUB", upper, n)
}

func (m *neon) addWhere(mask Register, term Op, sum Register) {
	m.compute(sum, plus, sum, m.apply(arm64.And, mask, term))
}

// collect stores every key of the run past the end of the list, and keeps two bits of each mask.
// NEON cannot pack lanes cheaply, so a scalar loop then moves the chosen items, which are few.
func (m *neon) collect(label string, first Register, count int, to list) collector {
	var stored, masks Register
	if to.keys != nil {
		stored = m.pointer(Mem{Base: to.keys, Index: to.n, Scale: 8})
	}
	return func(mask Register, keys VecVirtual, offset int) selection {
		if stored != nil {
			m.store(keys, Mem{Base: stored, Disp: 8 * offset})
		}
		if offset == 0 {
			masks = m.load(mask)
		} else {
			m.Vector(arm64.InsertRight64(uint32(offset)), masks, mask)
		}
		if offset+m.width() == count {
			m.appendChosen(label, m.interleave(masks, count), first, stored, to)
		}
		return selection{mask: mask}
	}
}

// halves returns the two lanes of a vector in general registers.
func (m *neon) halves(v Register) (lower, upper Register) {
	lower, upper = m.GP64(), m.GP64()
	m.Emit("VMOV V%d.D[0], R%d", v, lower)
	m.Emit("VMOV V%d.D[1], R%d", v, upper)
	return lower, upper
}

// interleave returns count bits at the top of a word, taken from the two lanes in turn.
func (m *neon) interleave(masks Register, count int) Register {
	const everyOther = uint64(0x5555555555555555)
	even, odd := m.halves(masks)
	m.Emit("AND $%#x, R%d", everyOther<<1, even)
	m.Emit("AND $%#x, R%d", everyOther, odd)
	m.combine("ORR", odd, even)
	m.Emit("AND $%#x, R%d", ^uint64(0)<<(64-count), even)
	return even
}

// appendChosen appends item i of a run to a list, with its stored key, if bit i from the top of chosen is set.
func (m *neon) appendChosen(label string, chosen, first, stored Register, to list) {
	m.Branch(label+"_appended", "CBZ R%d,", chosen)
	topBit := m.constant(math.MinInt64)
	m.label(label + "_append")
	i, bit := m.GP64(), m.GP64()
	m.Emit("CLZ R%d, R%d", chosen, i)
	m.Emit("LSR R%d, R%d, R%d", i, topBit, bit)
	m.combine("BIC", bit, chosen)
	if stored != nil {
		key := m.GP64()
		m.Emit("MOVD (R%d)(R%d<<3), R%d", stored, i, key)
		m.Emit("MOVD R%d, (R%d)(R%d<<3)", key, to.keys, to.n)
	}
	m.increase(i, first)
	m.Emit("MOVW R%d, (R%d)(R%d<<2)", i, to.ids, to.n)
	m.increase(to.n, I32(1))
	m.Branch(label+"_append", "CBNZ R%d,", chosen)
	m.label(label + "_appended")
}

func (m *neon) newFlag() Register { return m.zero() }

func (m *neon) raiseWhere(flag Register, s selection, mask Register) {
	m.Vector(arm64.Or, flag, flag, m.apply(arm64.And, s.mask, mask))
}

func (m *neon) setFlagResult(name string, flag Register) {
	raised, upper := m.halves(flag)
	m.combine("ORR", upper, raised)
	m.combine("AND", I32(1), raised)
	m.Emit("MOVB R%d, %s", raised, m.result(name))
}

func (m *neon) storeCodes(v VecVirtual, index Register, to Mem) {
	// The two indices are the halves of one word.
	pair, indices := m.GP64(), m.vector()
	m.Emit("ORR R%d<<32, R%d, R%d", index, index, pair)
	m.Emit("ORR $%#x, R%d", 1<<32, pair)
	m.Emit("FMOVD R%d, F%d", pair, indices)
	whole := m.apply(arm64.Narrow64, m.apply(arm64.TruncateFloat64, v))
	codes := m.apply(arm64.Or, m.apply(arm64.ShiftLeft32(orderIndexBits), whole), indices)
	m.Emit("FMOVD F%d, %d(R%d)", codes, to.Disp, m.base(to))
}

func (m *neon) int32Counter() func(count, a, b VecVirtual) {
	return func(count, a, b VecVirtual) {
		m.Vector(arm64.SubtractInt32, count, count, m.apply(arm64.GreaterInt32, a, b))
	}
}
