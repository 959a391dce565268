package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// This file completes [instructionSet] as a [machine], which says what each method does.

func (instructionSet) end()                                  { end() }
func (instructionSet) param(name string) Register            { return param(name) }
func (instructionSet) setResult(name string, value Register) { Store(value, Return(name)) }
func (instructionSet) point(r Register, to Mem)              { LEAQ(to, r) }
func (instructionSet) increase(r Register, by Op)            { ADDQ(by, r) }
func (instructionSet) label(name string)                     { Label(name) }
func (instructionSet) jump(label string)                     { JMP(LabelRef(label)) }

func (instructionSet) constant(n int) Register {
	if n == 0 {
		return zeroed()
	}
	r := GP64()
	MOVL(U32(n), r.As32())
	return r
}

func (instructionSet) word(from Mem) Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

func (instructionSet) int32At(from Mem) Register {
	r := GP64()
	MOVLQSX(from, r)
	return r
}

func (instructionSet) pointer(to Mem) Register {
	r := GP64()
	LEAQ(to, r)
	return r
}

func (instructionSet) scale(r Register, by Op) {
	if IsRegister(by) {
		IMULQ(by, r)
	} else {
		IMUL3Q(by, r, r)
	}
}

func (instructionSet) jumpIf(a Register, predicate uint64, b Op, label string) {
	if b == I32(0) {
		TESTQ(a, a)
	} else {
		CMPQ(a, b)
	}
	map[uint64]func(Op){equal: JEQ, unequal: JNE, less: JLT, atLeast: JGE, greater: JGT}[predicate](LabelRef(label))
}

func (instructionSet) countDown(r Register, label string) {
	DECQ(r)
	JNZ(LabelRef(label))
}

func (isa instructionSet) width() int { return isa.lanes }

func (isa instructionSet) registers() int {
	if isa.wide() {
		return 32
	}
	return 16
}

var x86Arithmetic = [...]func(...Op){plus: VADDPD, minus: VSUBPD, times: VMULPD, lesser: VMINPD, larger: VMAXPD}

func (isa instructionSet) filled(x float64) VecVirtual {
	return isa.broadcast(map[float64]Mem{1: isa.one, math.Inf(1): isa.inf, math.Inf(-1): isa.minusInf}[x])
}

func (isa instructionSet) laneNumbers(from int) Op                 { return isa.ramp.Offset(8 * from) }
func (isa instructionSet) countLanes(mask, n Register)             { isa.selected(mask).advance(n) }
func (instructionSet) store(v Register, to Mem)                    { VMOVUPD(v, to) }
func (instructionSet) compute(to Register, op arithmetic, a, b Op) { x86Arithmetic[op](b, a, to) }
func (instructionSet) takeRoot(v VecVirtual)                       { VSQRTPD(v, v) }

func (isa instructionSet) setFolded(result string, op arithmetic, vectors ...VecVirtual) {
	storeFloat(isa.fold(x86Arithmetic[op], vectors...), result)
}

func (instructionSet) jumpIfBothUnder(a, b VecVirtual, limit Mem, label string) {
	most := XMM()
	VMAXSD(a.AsX(), b.AsX(), most)
	VUCOMISD(limit, most)
	JCS(LabelRef(label))
}

func (isa instructionSet) collect(_ string, first Register, _ int, to list) collector {
	firstID := isa.broadcastID(first.(GPVirtual))
	return func(mask Register, keys VecVirtual, offset int) selection {
		s := isa.selected(mask)
		if to.keys != nil {
			isa.packValues(s, keys, to.keys, to.n)
		}
		isa.packIDs(s, firstID, offset, to.ids, to.n)
		s.advance(to.n)
		return s
	}
}

func (instructionSet) newFlag() Register { return zeroed() }

func (isa instructionSet) raiseWhere(flag Register, s selection, mask Register) {
	both := isa.bits(mask)
	ANDQ(s.bits, both)
	ORQ(both, flag)
}

func (instructionSet) setFlagResult(name string, flag Register) {
	raised := GP8()
	TESTQ(flag, flag)
	SETNE(raised)
	Store(raised, Return(name))
}

func (isa instructionSet) storeCodes(v VecVirtual, index Register, to Mem) {
	indices := isa.broadcastID(index.(GPVirtual))
	VPADDD(isa.counting, indices, indices)
	codes := isa.halfVector()
	if isa.wide() {
		VCVTTPD2DQ(v, codes)
	} else {
		VCVTTPD2DQY(v, codes)
	}
	VPSLLD(U8(orderIndexBits), codes, codes)
	VPOR(indices, codes, codes)
	VMOVDQU(codes, to)
}

func (isa instructionSet) broadcastInt32(from Mem) VecVirtual {
	v := isa.vector()
	VPBROADCASTD(from, v)
	return v
}

func (isa instructionSet) int32Counter() func(count, a, b VecVirtual) {
	if !isa.wide() {
		return func(count, a, b VecVirtual) { VPSUBD(isa.apply(VPCMPGTD, a, b), count, count) }
	}
	minusOne := isa.broadcastInt32(isa.magnitude) // The low half of its first lane has every bit.
	return func(count, a, b VecVirtual) {
		mask := K()
		VPCMPGTD(b, a, mask)
		VPSUBD(minusOne, count, mask, count)
	}
}
