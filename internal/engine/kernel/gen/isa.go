package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// instructionSet emits the operations in which AVX2 and AVX-512 differ. A mask is an
// opmask register in AVX-512 and a vector of all-ones lanes in AVX2.
type instructionSet struct {
	name  string
	lanes int
	tables
}

// The predicates of comparisons, numbered as for VCMPPD.
const (
	equal   = 0x00
	unequal = 0x04
	less    = 0x11
	atMost  = 0x12
	atLeast = 0x1d
	greater = 0x1e
)

type tables struct {
	one, inf, minusInf Mem
	// magnitude is a vector in which each lane has every bit but the sign.
	magnitude Mem
	// counting holds 0 to LeafSize-1 as int32, and ramp holds the same as float64.
	counting, ramp Mem
	// For each 4-bit mask, packFloats holds the VPERMD indices that pack its
	// lanes to the front, and packLanes holds those lanes' numbers.
	packFloats, packLanes Mem
}

func declareTables() (t tables) {
	float := func(x float64) U64 { return U64(math.Float64bits(x)) }
	t.one, t.inf, t.minusInf = ConstData("one", float(1)), ConstData("inf", float(math.Inf(1))), ConstData("minusInf", float(math.Inf(-1)))
	t.magnitude = GLOBL("magnitude", RODATA|NOPTR)
	for i := range kernel.Lanes {
		DATA(8*i, U64(math.MaxInt64))
	}
	t.counting = GLOBL("counting", RODATA|NOPTR)
	for i := range kernel.LeafSize {
		DATA(4*i, U32(i))
	}
	t.ramp = GLOBL("ramp", RODATA|NOPTR)
	for i := range kernel.LeafSize {
		DATA(8*i, float(float64(i)))
	}
	eachPacked := func(put func(slot int, lane uint64)) {
		for mask := range 16 {
			var lanes []uint64
			for lane := range uint64(4) {
				if mask>>lane&1 != 0 {
					lanes = append(lanes, lane)
				}
			}
			for i, lane := range append(lanes, 0, 0, 0, 0)[:4] {
				put(4*mask+i, lane)
			}
		}
	}
	t.packFloats = GLOBL("packFloats", RODATA|NOPTR)
	eachPacked(func(slot int, lane uint64) { DATA(8*slot, U64(2*lane|(2*lane+1)<<32)) })
	t.packLanes = GLOBL("packLanes", RODATA|NOPTR)
	eachPacked(func(slot int, lane uint64) { DATA(4*slot, U32(lane)) })
	return t
}

func (isa instructionSet) wide() bool { return isa.lanes == kernel.Lanes }

// parts is the number of vectors that make up kernel.Lanes lanes.
func (isa instructionSet) parts() int { return kernel.Lanes / isa.lanes }

func (isa instructionSet) bytes() int { return 8 * isa.lanes }

func (isa instructionSet) vector() VecVirtual {
	if isa.wide() {
		return ZMM()
	}
	return YMM()
}

// apply returns a op b in a new vector.
func (isa instructionSet) apply(op func(...Op), a, b Op) VecVirtual {
	v := isa.vector()
	op(b, a, v)
	return v
}

func (isa instructionSet) zero() VecVirtual {
	v := isa.vector()
	VXORPD(v, v, v)
	return v
}

// dropSign replaces each lane by its absolute value.
func (isa instructionSet) dropSign(v VecVirtual) { VANDPD(isa.magnitude, v, v) }

// keepSmaller replaces each lane of v by the lesser of its absolute value and that of other, which it may change.
func (isa instructionSet) keepSmaller(v, other VecVirtual) {
	if isa.wide() {
		const lesserMagnitude, signCleared = 0b0010, 0b1000
		VRANGEPD(U8(lesserMagnitude|signCleared), other, v, v)
		return
	}
	isa.dropSign(v)
	isa.dropSign(other)
	VMINPD(other, v, v)
}

func (isa instructionSet) load(from Op) VecVirtual {
	v := isa.vector()
	VMOVUPD(from, v)
	return v
}

func (isa instructionSet) broadcast(from Op) VecVirtual {
	v := isa.vector()
	VBROADCASTSD(from, v)
	return v
}

func (isa instructionSet) broadcastParam(name string) VecVirtual {
	x := XMM()
	VMOVSD(address(Param(name)), x)
	return isa.broadcast(x)
}

func (isa instructionSet) broadcastInt(r Register) VecVirtual {
	x := XMM()
	VXORPD(x, x, x)
	VCVTSI2SDQ(r, x, x)
	return isa.broadcast(x)
}

func (isa instructionSet) compare(a Op, predicate uint64, b Op) Register {
	var mask Register = YMM()
	if isa.wide() {
		mask = K()
	}
	VCMPPD(U8(predicate), b, a, mask)
	return mask
}

// without returns the lanes of a that are not in b.
func (isa instructionSet) without(a, b Register) Register {
	if isa.wide() {
		mask := K()
		KANDNB(a, b, mask)
		return mask
	}
	return isa.apply(VANDNPD, b, a)
}

func (isa instructionSet) bits(mask Register) GPVirtual {
	bits := GP64()
	if isa.wide() {
		KMOVB(mask, bits.As32())
	} else {
		VMOVMSKPD(mask, bits.As32())
	}
	return bits
}

// unmasked loads an operand that is in memory. A load under an empty mask never
// fills the TLB, so on a cold page it would take the slow path every time.
func (isa instructionSet) unmasked(operand Op) Op {
	if IsMem(operand) {
		return isa.load(operand)
	}
	return operand
}

// choose returns yes in the lanes of mask and no elsewhere.
func (isa instructionSet) choose(mask Register, yes Op, no Register) VecVirtual {
	v := isa.vector()
	if isa.wide() {
		VBLENDMPD(isa.unmasked(yes), no, mask, v)
	} else {
		VBLENDVPD(mask, yes, no, v)
	}
	return v
}

func (isa instructionSet) addWhere(mask Register, term Op, sum Register) {
	if isa.wide() {
		VADDPD(isa.unmasked(term), sum, mask, sum)
	} else {
		VADDPD(isa.apply(VANDPD, mask, term), sum, sum)
	}
}

// selection is a mask that is ready to pack lanes with.
type selection struct {
	mask Register
	bits GPVirtual
}

func (isa instructionSet) selected(mask Register) selection { return selection{mask, isa.bits(mask)} }

func (s selection) advance(n Register) {
	count := GP64()
	POPCNTQ(s.bits, count)
	ADDQ(count, n)
}

func (s selection) tableRow(table Mem, shift uint64) Mem {
	row, offset := GP64(), copyOf(s.bits)
	LEAQ(table, row)
	SHLQ(Imm(shift), offset)
	return Mem{Base: row, Index: offset, Scale: 1}
}

// packValues stores the selected lanes at base[n], and rubbish after them. It
// packs in a register, because packing to memory is slow on some processors.
func (isa instructionSet) packValues(s selection, values Register, base, n Register) {
	packed := isa.vector()
	if isa.wide() {
		VCOMPRESSPD_Z(values, s.mask, packed)
	} else {
		VPERMD(values, isa.load(s.tableRow(isa.packFloats, 5)), packed)
	}
	VMOVUPD(packed, Mem{Base: base, Index: n, Scale: 8})
}

// halfVector has as many int32 lanes as a vector has float64 lanes.
func (isa instructionSet) halfVector() VecVirtual {
	if isa.wide() {
		return YMM()
	}
	return XMM()
}

// packInt32 is packValues for a half vector.
func (isa instructionSet) packInt32(s selection, values Register, base, n Register) {
	packed := isa.halfVector()
	if isa.wide() {
		VPCOMPRESSD_Z(values, s.mask, packed)
	} else {
		VPERMILPS(s.tableRow(isa.packLanes, 4), values, packed)
	}
	VMOVDQU(packed, Mem{Base: base, Index: n, Scale: 4})
}

// broadcastID spreads an id over as many int32 lanes as a vector has float64 lanes.
func (isa instructionSet) broadcastID(id GPVirtual) VecVirtual {
	if isa.wide() {
		v := YMM()
		VPBROADCASTD(id.As32(), v)
		return v
	}
	v := XMM()
	VMOVD(id.As32(), v)
	VPBROADCASTD(v, v)
	return v
}

// packIDs stores first + offset + lane, for each selected lane, at base[n].
func (isa instructionSet) packIDs(s selection, first VecVirtual, offset int, base, n Register) {
	to := Mem{Base: base, Index: n, Scale: 4}
	if isa.wide() {
		ids := YMM()
		VPADDD(isa.counting.Offset(4*offset), first, ids)
		VPCOMPRESSD_Z(ids, s.mask, ids)
		VMOVDQU32(ids, to)
		return
	}
	ids := XMM()
	VPBROADCASTD(isa.counting.Offset(4*offset), ids)
	VPADDD(first, ids, ids)
	VPADDD(s.tableRow(isa.packLanes, 4), ids, ids)
	VMOVDQU(ids, to)
}

// fold reduces vectors to one value, pairing lanes 4 apart, then 2, then 1.
func (isa instructionSet) fold(op func(...Op), vectors ...VecVirtual) Register {
	v := vectors[0]
	for _, other := range vectors[1:] {
		v = isa.apply(op, v, other)
	}
	quad, pair, single := YMM(), XMM(), XMM()
	if isa.wide() {
		VEXTRACTF64X4(U8(1), v, quad)
		op(v.AsY(), quad, quad)
		VEXTRACTF64X2(U8(1), quad, pair)
	} else {
		quad = v
		VEXTRACTF128(U8(1), quad, pair)
	}
	op(quad.AsX(), pair, pair)
	VUNPCKHPD(pair, pair, single)
	op(pair, single, single)
	return single
}

func storeFloat(value Register, result string) { VMOVSD(value, address(Return(result))) }

// address lets floats move with VMOVSD: avo's own MOVSD would mix SSE into AVX code, which stalls.
func address(c gotypes.Component) Mem {
	slot, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return slot.Addr
}
