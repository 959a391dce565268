package main

import (
	"maps"
	"slices"

	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel/gen/arm64"
)

// neonLanes is the laneMachine of NEON, on which a vector is two registers.
type neonLanes struct {
	*neon
	words   map[word]Register
	vectors map[vector][2]Register
	// uniform holds one register for both halves of each vector that was broadcast since the last label or jump.
	uniform map[vector]Register
}

var neonOps = map[laneOp]arm64.Instruction{
	floatAdd: arm64.AddFloat32, floatSub: arm64.SubtractFloat32, floatMul: arm64.MultiplyFloat32,
	floatMin: arm64.MinFloat32, floatMax: arm64.MaxFloat32,
	uintAdd: arm64.AddInt32, uintMin: arm64.MinUint32, uintMax: arm64.MaxUint32, uintAbove: arm64.GreaterInt32,
	bitAnd: arm64.And, bitOr: arm64.Or,
}

func (m *neonLanes) begin(name, signature string, parameters ...string) {
	m.neon.begin(name, signature)
	m.words, m.vectors, m.uniform = map[word]Register{}, map[vector][2]Register{}, map[vector]Register{}
	for i, parameter := range parameters {
		m.words[word(i)] = m.param(parameter)
	}
}

func (m *neonLanes) memory(p place) Mem { return Mem{Base: m.words[p.base], Disp: p.offset} }

// source returns the registers to read a vector from.
func (m *neonLanes) source(v vector) [2]Register {
	if both, ok := m.uniform[v]; ok {
		return [2]Register{both, both}
	}
	return m.vectors[v]
}

// destination returns the registers to write a vector to.
func (m *neonLanes) destination(v vector) [2]Register {
	delete(m.uniform, v)
	if _, ok := m.vectors[v]; !ok {
		m.vectors[v] = [2]Register{m.vector(), m.vector()}
	}
	return m.vectors[v]
}

// settle copies the uniform vectors to their own registers, where code that is reached by a jump expects them.
func (m *neonLanes) settle() {
	for _, v := range slices.Sorted(maps.Keys(m.uniform)) {
		both := m.uniform[v]
		for _, half := range m.destination(v) {
			m.Vector(arm64.Or, half, both, both)
		}
	}
}

func (m *neonLanes) loadPair(to [2]Register, from place) {
	m.Emit("FLDPQ %d(R%d), (F%d, F%d)", from.offset, m.words[from.base], to[0], to[1])
}

func (m *neonLanes) load(to vector, from place) { m.loadPair(m.destination(to), from) }

func (m *neonLanes) store(to place, from vector) {
	halves := m.source(from)
	m.Emit("FSTPQ (F%d, F%d), %d(R%d)", halves[0], halves[1], to.offset, m.words[to.base])
}

func (m *neonLanes) broadcast(to vector, from place) {
	m.uniform[to] = m.broadcastInt32(m.memory(from))
}

func (m *neonLanes) fill(to vector, bits uint32) {
	m.uniform[to] = m.neon.apply(arm64.Broadcast32, m.constant(int(bits)))
}

func (m *neonLanes) count(to vector) {
	for i, half := range m.destination(to) {
		pair := func(lane int) int { return lane | (lane+1)<<32 }
		m.Emit("VMOVQ $%#x, $%#x, V%d", pair(4*i), pair(4*i+2), half)
	}
}

func (m *neonLanes) loadRelative(to vector, from, centre place) {
	origin := m.neon.broadcast(m.memory(centre))
	for i, half := range m.destination(to) {
		wide := [2]Register{m.vector(), m.vector()}
		m.loadPair(wide, from.nth(i))
		m.Vector(arm64.RoundToLowerFloat32, half, m.neon.apply(arm64.SubtractFloat64, wide[0], origin))
		m.Vector(arm64.RoundToUpperFloat32, half, m.neon.apply(arm64.SubtractFloat64, wide[1], origin))
	}
}

func (m *neonLanes) apply(op laneOp, to, a, b vector) {
	left, right := m.source(a), m.source(b)
	for i, half := range m.destination(to) {
		m.Vector(neonOps[op], half, left[i], right[i])
	}
}

// least returns a register whose first lane is the least of two registers' lanes.
func (m *neonLanes) least(lower, upper Register) Register {
	return m.neon.apply(arm64.LeastUint32, m.neon.apply(arm64.MinUint32, lower, upper))
}

func (m *neonLanes) storeLeast(to place, from vector) {
	halves := m.source(from)
	m.Emit("FMOVS F%d, %d(R%d)", m.least(halves[0], halves[1]), to.offset, m.words[to.base])
}

func (m *neonLanes) point(to word, at place) {
	if m.words[to] == nil {
		m.words[to] = m.GP64()
	}
	m.neon.point(m.words[to], m.memory(at))
}

func (m *neonLanes) addWord(to, other word) { m.increase(m.words[to], m.words[other]) }

func (m *neonLanes) label(name string) {
	m.settle()
	m.Label(name)
}

func (m *neonLanes) jumpIfEqual(a, b word, label string) {
	m.settle()
	m.jumpIf(m.words[a], equal, m.words[b], label)
}

func (m *neonLanes) jumpUnlessEqual(a, b word, label string) {
	m.settle()
	m.jumpIf(m.words[a], unequal, m.words[b], label)
}

func (m *neonLanes) jumpIfAllAbove(a, b vector, label string) {
	m.settle()
	left, right, all := m.source(a), m.source(b), m.GP64()
	above := func(half int) Register { return m.neon.apply(arm64.GreaterInt32, left[half], right[half]) }
	m.Emit("FMOVS F%d, R%d", m.least(above(0), above(1)), all)
	m.Branch(label, "CBNZ R%d,", all)
}
