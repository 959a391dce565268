package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// avx2Lanes is the laneMachine of AVX2. Processors with AVX-512 use it too, as wider vectors gained nothing.
type avx2Lanes struct {
	tables
	constants map[uint32]Mem
}

var (
	// Y14, Y15 and DX are left for scratch.
	avx2Vectors = []VecPhysical{Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11, Y12, Y13}
	avx2Words   = []Register{RAX, RBX, RCX, RSI, RDI, R8}
	avx2Ops     = map[laneOp]func(...Op){
		floatAdd: VADDPS, floatSub: VSUBPS, floatMul: VMULPS, floatMin: VMINPS, floatMax: VMAXPS,
		uintAdd: VPADDD, uintMin: VPMINUD, uintMax: VPMAXUD, uintAbove: VPCMPGTD,
		bitAnd: func(ops ...Op) { VPAND(ops[0], ops[1], ops[2]) },
		bitOr:  func(ops ...Op) { VPOR(ops[0], ops[1], ops[2]) },
	}
)

func (avx2Lanes) memory(p place) Mem { return Mem{Base: avx2Words[p.base], Disp: p.offset} }

func (avx2Lanes) begin(name, signature string, parameters ...string) {
	TEXT(name+"AVX2", NOSPLIT, signature)
	Pragma("noescape")
	for i, parameter := range parameters {
		Load(Param(parameter), avx2Words[i])
	}
}

func (avx2Lanes) end() { end() }

func (m avx2Lanes) load(to vector, from place) { VMOVDQU(m.memory(from), avx2Vectors[to]) }

func (m avx2Lanes) store(to place, from vector) { VMOVDQU(avx2Vectors[from], m.memory(to)) }

func (m avx2Lanes) broadcast(to vector, from place) { VBROADCASTSS(m.memory(from), avx2Vectors[to]) }

func (m avx2Lanes) fill(to vector, bits uint32) {
	if _, declared := m.constants[bits]; !declared {
		m.constants[bits] = ConstData(fmt.Sprintf("bits%08x", bits), U32(bits))
	}
	VBROADCASTSS(m.constants[bits], avx2Vectors[to])
}

func (m avx2Lanes) count(to vector) { VMOVDQU(m.counting, avx2Vectors[to]) }

func (m avx2Lanes) loadRelative(to vector, from, centre place) {
	result := avx2Vectors[to]
	VBROADCASTSD(m.memory(centre), Y15)
	for half, v := range []VecPhysical{result, Y14} {
		VMOVUPD(m.memory(from.nth(half)), v)
		VSUBPD(Y15, v, v)
		VCVTPD2PSY(v, v.AsX())
	}
	VINSERTF128(U8(1), X14, result, result)
}

func (avx2Lanes) apply(op laneOp, to, a, b vector) {
	avx2Ops[op](avx2Vectors[b], avx2Vectors[a], avx2Vectors[to])
}

func (m avx2Lanes) storeLeast(to place, from vector) {
	const swapPairs, swapNeighbours = 0b01_00_11_10, 0b10_11_00_01
	VEXTRACTI128(U8(1), avx2Vectors[from], X14)
	VPMINUD(avx2Vectors[from].AsX(), X14, X14)
	for _, order := range []U8{swapPairs, swapNeighbours} {
		VPSHUFD(order, X14, X15)
		VPMINUD(X15, X14, X14)
	}
	VMOVD(X14, m.memory(to))
}

func (m avx2Lanes) point(to word, at place) { LEAQ(m.memory(at), avx2Words[to]) }

func (avx2Lanes) addWord(to, other word) { ADDQ(avx2Words[other], avx2Words[to]) }

func (avx2Lanes) label(name string) { Label(name) }

func (avx2Lanes) jumpIfEqual(a, b word, label string) {
	CMPQ(avx2Words[a], avx2Words[b])
	JEQ(LabelRef(label))
}

func (avx2Lanes) jumpUnlessEqual(a, b word, label string) {
	CMPQ(avx2Words[a], avx2Words[b])
	JNE(LabelRef(label))
}

func (avx2Lanes) jumpIfAllAbove(a, b vector, label string) {
	VPCMPGTD(avx2Vectors[b], avx2Vectors[a], Y14)
	VMOVMSKPS(Y14, EDX)
	CMPB(DL, U8(0xff))
	JEQ(LabelRef(label))
}
