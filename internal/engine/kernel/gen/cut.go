package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// marksPerWord is kernel.MarksPerWord, and also the number of bytes in a vector of AVX2.
const marksPerWord = 32

// cutKernels writes the loops of the tree's build, which exist for AVX2 alone. cut.go in the parent package says what they compute.
func cutKernels(t tables) {
	isa := instructionSet{"AVX2", 4, t}
	isa.encode()
	isa.bisect()
	isa.compareWithPivot()
	isa.separate(8)
	isa.separate(4)
}

// encode rounds (key - lo) * scale, which is from 0 to 255, and stores it less 128 as a signed byte.
func (isa instructionSet) encode() {
	// Adding 1.5 * 2^52 leaves the nearest whole number in the low half of a float64.
	rounding := ConstData("codeRounding", U64(math.Float64bits(0x1.8p52+math.MinInt8)))
	isa.begin("encode", "func(keys *float64, count int, lo, scale float64, codes *byte)")
	lo, scale, offset := isa.broadcastParam("lo"), isa.broadcastParam("scale"), isa.broadcast(rounding)
	keys, count, codes := param("keys"), param("count"), param("codes")
	rounded := func(vector int) VecVirtual {
		key := isa.load(Mem{Base: keys, Disp: vector * isa.bytes()})
		return isa.apply(VADDPD, isa.apply(VMULPD, isa.apply(VSUBPD, key, lo), scale), offset)
	}
	int32s := func(first int) VecVirtual {
		const lowHalves = 0b10_00_10_00
		a, b, both := rounded(first), rounded(first+1), YMM()
		VSHUFPS(U8(lowHalves), b, a, both)
		return both
	}
	int16s := func(first int) VecVirtual { return isa.apply(VPACKSSDW, int32s(first), int32s(first+2)) }
	Label("word")
	packed := isa.apply(VPACKSSWB, int16s(0), int16s(4))
	// Packing works within each half of a vector, so the halves now hold alternate pairs of codes.
	odd, first, second := XMM(), YMM(), XMM()
	VEXTRACTI128(U8(1), packed, odd)
	VPUNPCKLWD(odd, packed.AsX(), first.AsX())
	VPUNPCKHWD(odd, packed.AsX(), second)
	VINSERTI128(U8(1), second, first, packed)
	VMOVDQU(packed, Mem{Base: codes})
	ADDQ(U32(8*marksPerWord), keys)
	ADDQ(Imm(marksPerWord), codes)
	SUBQ(Imm(marksPerWord), count)
	JGT(LabelRef("word"))
	end()
}

// bisect finds the greatest code that has at most rank codes under it, one bit at a time, and marks those under it and equal to it.
func (isa instructionSet) bisect() {
	isa.begin("bisect", "func(codes *byte, count, rank int, under, undecided *uint32) (n int)")
	codes, count, rank := param("codes"), param("count"), param("rank")
	eachWord := func(label string, code Register, body func(limit VecVirtual, codes Mem)) {
		limit, index := YMM(), zeroed()
		VMOVQ(code, limit.AsX())
		VPBROADCASTB(limit.AsX(), limit)
		Label(label)
		body(limit, Mem{Base: codes, Index: index, Scale: 1})
		ADDQ(Imm(marksPerWord), index)
		CMPQ(index, count)
		JLT(LabelRef(label))
	}
	marks := func(compare func(...Op), limit VecVirtual, codes Mem) GPVirtual {
		word := GP64()
		VPMOVMSKB(isa.apply(compare, limit, codes), word.As32())
		return word
	}
	chosen, step, n := GP64(), GP64(), zeroed()
	MOVQ(I32(math.MinInt8), chosen)
	MOVQ(I32(-math.MinInt8), step)
	Label("bit")
	trial, total := copyOf(chosen), zeroed()
	ADDQ(step, trial)
	eachWord("count", trial, func(limit VecVirtual, codes Mem) {
		word := marks(VPCMPGTB, limit, codes)
		POPCNTQ(word, word)
		ADDQ(word, total)
	})
	CMPQ(total, rank)
	CMOVQLE(trial, chosen)
	CMOVQLE(total, n)
	SHRQ(Imm(1), step)
	JNZ(LabelRef("bit"))

	under, undecided := param("under"), param("undecided")
	eachWord("mark", chosen, func(limit VecVirtual, codes Mem) {
		MOVL(marks(VPCMPGTB, limit, codes).As32(), Mem{Base: under})
		MOVL(marks(VPCMPEQB, limit, codes).As32(), Mem{Base: undecided})
		ADDQ(Imm(4), under)
		ADDQ(Imm(4), undecided)
	})
	Store(n, Return("n"))
	end()
}

// compareWithPivot marks the keys that are under a pivot, and those that are the same as it.
func (isa instructionSet) compareWithPivot() {
	isa.begin("compare", "func(keys *float64, count int, pivot float64, under, same *uint32)")
	pivot, keys, count, under, same := isa.broadcastParam("pivot"), param("keys"), param("count"), param("under"), param("same")
	mark := func(predicate uint64, marks Register) {
		word := zeroed()
		for first := 0; first < marksPerWord; first += isa.lanes {
			bits := isa.bits(isa.compare(pivot, predicate, Mem{Base: keys, Disp: 8 * first}))
			SHLQ(Imm(uint64(first)), bits)
			ORQ(bits, word)
		}
		MOVL(word.(GPVirtual).As32(), Mem{Base: marks})
		ADDQ(Imm(4), marks)
	}
	Label("word")
	mark(greater, under)
	mark(equal, same)
	ADDQ(U32(8*marksPerWord), keys)
	SUBQ(Imm(marksPerWord), count)
	JGT(LabelRef("word"))
	end()
}

// separatingShuffles declares a table with eight bytes for each set of marks of a vector's lanes. They are the
// VPERMD indices that put the marked lanes first, in order, and then the others, in reverse order.
func separatingShuffles(lanes int) Mem {
	table := GLOBL(fmt.Sprint("separate", lanes, "Lanes"), RODATA|NOPTR)
	parts := 8 / lanes
	for marks := range 1 << lanes {
		indices, left, right := uint64(0), 0, lanes-1
		for lane := range lanes {
			slot := right
			if marks>>lane&1 != 0 {
				slot = left
				left++
			} else {
				right--
			}
			for part := range parts {
				indices |= uint64(lane*parts+part) << (8 * (slot*parts + part))
			}
		}
		DATA(8*marks, U64(indices))
	}
	return table
}

// separate moves the first count values, each of so many bytes, towards the ends of a target of some length.
func (isa instructionSet) separate(size int) {
	lanes := isa.bytes() / size
	table := separatingShuffles(lanes)
	isa.begin(fmt.Sprint("separate", 8*size), "func(marks *uint32, values *byte, count int, to *byte, length int) (marked int)")
	marks, values, count, left := param("marks"), param("values"), param("count"), param("to")
	shuffles, marked, right, reversal := GP64(), zeroed(), param("length"), YMM()
	LEAQ(table, shuffles)
	VPMOVZXBD(Mem{Base: shuffles}, reversal)
	// right steps back for every value, so adding the marked ones to it gives the end of the gap.
	LEAQ(Mem{Base: left, Index: right, Scale: uint8(size)}, right)
	source := func(vector int) Mem { return Mem{Base: values, Disp: vector * isa.bytes()} }
	atLeft := Mem{Base: left, Index: marked, Scale: uint8(size)}
	atRight := func(vector int) Mem {
		return Mem{Base: right, Index: marked, Scale: uint8(size), Disp: -(vector + 1) * isa.bytes()}
	}
	vectors := marksPerWord / lanes
	JMP(LabelRef("test"))

	// Input that is in spatial order has long runs that go to one side.
	Label("all")
	for vector := range vectors {
		VMOVDQU(isa.load(source(vector)), atLeft.Offset(vector*isa.bytes()))
	}
	ADDQ(Imm(marksPerWord), marked)
	JMP(LabelRef("next"))
	Label("none")
	for vector := range vectors {
		VMOVDQU(isa.apply(VPERMD, reversal, source(vector)), atRight(vector))
	}
	JMP(LabelRef("next"))

	Label("word")
	word := GP64()
	MOVL(Mem{Base: marks}, word.As32())
	TESTL(word.As32(), word.As32())
	JZ(LabelRef("none"))
	CMPL(word.As32(), I8(-1))
	JEQ(LabelRef("all"))
	for vector := range vectors {
		own, shuffle := copyOf(word), YMM()
		ANDQ(U32(1<<lanes-1), own)
		SHRL(Imm(uint64(lanes)), word.As32())
		VPMOVZXBD(Mem{Base: shuffles, Index: own, Scale: 8}, shuffle)
		shuffled := isa.apply(VPERMD, shuffle, source(vector))
		VMOVDQU(shuffled, atLeft)
		VMOVDQU(shuffled, atRight(vector))
		POPCNTQ(own, own)
		ADDQ(own, marked)
	}
	Label("next")
	ADDQ(Imm(4), marks)
	ADDQ(U32(size*marksPerWord), values)
	SUBQ(U32(size*marksPerWord), right)
	Label("test")
	SUBQ(Imm(marksPerWord), count)
	JGE(LabelRef("word"))
	Store(marked, Return("marked"))
	end()
}
