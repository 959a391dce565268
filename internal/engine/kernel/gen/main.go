// Command gen writes the AVX2, AVX-512 and NEON kernels; portable.go in the parent package says what they compute.
// Each is described once: over a [machine] if every processor has it, and over x86's [instructionSet] otherwise.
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
		writer{isa}.commonKernels()
		isa.screen()
		isa.narrow()
		isa.split()
		isa.find()
	}
	instructionSet{"AVX2", 4, tables}.sumProducts()
	cutKernels(tables)
	groupKernels{avx2Lanes{tables, map[uint32]Mem{}}}.all()
	Generate()
	if err := writeStandIns("stubs_no_avx.go", "!amd64 || purego", "package kernel", "stubs_amd64.go"); err != nil {
		log.Fatal(err)
	}

	arm := &neon{}
	writer{arm}.commonKernels()
	groupKernels{&neonLanes{neon: arm}}.all()
	if err := arm.save(); err != nil {
		log.Fatal(err)
	}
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
