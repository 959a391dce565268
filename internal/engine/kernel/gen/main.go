// Command gen writes the AVX2 and AVX-512 kernels. Each kernel is described once,
// over the operations of an instruction set; portable.go in the parent package says what it computes.
package main

import (
	"log"
	"os"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	// The package must load for its types even while its assembly is missing or stale.
	if err := os.Setenv("GOFLAGS", "-tags=purego"); err != nil {
		log.Fatal(err)
	}
	Package("github.com/geohost/geohost/internal/engine/kernel")
	ConstraintExpr("!purego")
	tables := declareTables()
	for _, isa := range []instructionSet{{"AVX2", 4, tables}, {"AVX512", 8, tables}} {
		isa.boxKeys()
		isa.filterBoxes()
		isa.filterLeaves()
		isa.weighLeaves()
		isa.screen()
		isa.narrow()
		isa.ranked()
		isa.rankAll()
		isa.split()
		isa.find()
		isa.extent()
	}
	cutKernels(tables)
	groupKernels{avx2Lanes{tables, map[uint32]Mem{}}}.all()
	Generate()
}

func (isa instructionSet) begin(name, signature string) {
	TEXT(name+isa.name, NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func param(name string) Register { return Load(Param(name), GP64()) }

// field loads the word at an offset into a struct.
func field(base Register, offset uintptr) Register {
	r := GP64()
	MOVQ(Mem{Base: base, Disp: int(offset)}, r)
	return r
}

func copyOf(r Register) Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func zeroed() Register {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

// eachID runs body for each of count int32 values from list.
func eachID(label string, list, count Register, body func(id GPVirtual)) {
	TESTQ(count, count)
	JZ(LabelRef(label + "_done"))
	Label(label)
	id := GP64()
	MOVLQSX(Mem{Base: list}, id)
	body(id)
	ADDQ(Imm(4), list)
	DECQ(count)
	JNZ(LabelRef(label))
	Label(label + "_done")
}
