package main

import (
	"fmt"
	"math/bits"
	"os"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel/gen/arm64"
)

// neon is the [machine] of arm64. This file has its scalar half, and writes its files.
type neon struct {
	// neonKernel is the kernel being written, which is the last of kernels.
	*neonKernel
	kernels []*neonKernel
}

type neonKernel struct {
	arm64.Function
	*Collection
	name, signature string
	frame           *gotypes.Signature
}

// pointerType matches the pointers of a signature. Their places in the frame do not depend on what they point to.
var pointerType = regexp.MustCompile(`\*[][\w.]+`)

func (m *neon) begin(name, signature string) {
	frame, err := gotypes.ParseSignature(pointerType.ReplaceAllString(signature, "*byte"))
	if err != nil {
		panic(err)
	}
	m.neonKernel = &neonKernel{Collection: NewCollection(), name: name + "NEON", signature: signature, frame: frame}
	m.kernels = append(m.kernels, m.neonKernel)
}

func (m *neon) end() { m.Emit("RET") }

// save writes the assembly and its declarations, and stand-ins that let other builds compile.
func (m *neon) save() error {
	const declarations = "package kernel\n\n// hasNEON tells whether this build has the NEON kernels, and so may call them.\nconst hasNEON = "
	assembly := fmt.Sprintf(generatedHeader, "!purego", `#include "textflag.h"`)
	stubs := fmt.Sprintf(generatedHeader, "!purego", declarations+"true")
	for _, k := range m.kernels {
		body, err := k.Assembly()
		if err != nil {
			return fmt.Errorf("%s: %w", k.name, err)
		}
		declaration := "func " + k.name + strings.TrimPrefix(k.signature, "func")
		assembly += fmt.Sprintf("\n// %s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n%s", declaration, k.name, k.frame.Bytes(), body)
		stubs += fmt.Sprintf("\n//go:noescape\n%s\n", declaration)
	}
	for name, text := range map[string]string{"kernel_arm64.s": assembly, "stubs_arm64.go": stubs} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			return err
		}
	}
	return writeStandIns("stubs_no_neon.go", "!arm64 || purego", declarations+"false", "stubs_arm64.go")
}

// result returns the place of a result in the frame.
func (m *neon) result(name string) string { return address(m.frame.Results().Lookup(name)).Asm() }

func (m *neon) param(name string) Register {
	r := m.GP64()
	m.Emit("MOVD %s, R%d", address(m.frame.Params().Lookup(name)).Asm(), r)
	return r
}

func (m *neon) setResult(name string, value Register) { m.Emit("MOVD R%d, %s", value, m.result(name)) }

func (m *neon) constant(n int) Register {
	r := m.GP64()
	m.Emit("MOVD $%d, R%d", n, r)
	return r
}

// base returns a register that holds an address but for its displacement, as no instruction takes both that and an index.
func (m *neon) base(at Mem) Register {
	if at.Index == nil {
		return at.Base
	}
	at.Disp = 0
	return m.pointer(at)
}

// read loads a register of a class, which is R or F, by a given instruction.
func (m *neon) read(instruction string, from Mem, class string, to Register) {
	m.Emit("%s %d(R%d), %s%d", instruction, from.Disp, m.base(from), class, to)
}

func (m *neon) word(from Mem) Register {
	r := m.GP64()
	m.read("MOVD", from, "R", r)
	return r
}

func (m *neon) int32At(from Mem) Register {
	r := m.GP64()
	m.read("MOVW", from, "R", r)
	return r
}

func (m *neon) pointer(to Mem) Register {
	r := m.GP64()
	m.point(r, to)
	return r
}

func (m *neon) point(r Register, to Mem) {
	from := to.Base
	if to.Index != nil {
		m.Emit("ADD R%d<<%d, R%d, R%d", to.Index, bits.TrailingZeros8(to.Scale), from, r)
		from = r
	}
	if to.Index == nil || to.Disp != 0 {
		m.Emit("ADD $%d, R%d, R%d", to.Disp, from, r)
	}
}

// combine writes an instruction whose first operand is a register or a constant.
func (m *neon) combine(instruction string, first Op, r Register) {
	if n, ok := first.(I32); ok {
		m.Emit("%s $%d, R%d", instruction, n, r)
	} else {
		m.Emit("%s R%d, R%d", instruction, first, r)
	}
}

func (m *neon) increase(r Register, by Op) { m.combine("ADD", by, r) }

func (m *neon) scale(r Register, by Op) {
	n, isConstant := by.(I32)
	switch {
	case !isConstant:
		m.combine("MUL", by, r)
	case n&(n-1) == 0:
		m.combine("LSL", I32(bits.TrailingZeros32(uint32(n))), r)
	default:
		m.combine("MUL", m.constant(int(n)), r)
	}
}

func (m *neon) label(name string) { m.Label(name) }
func (m *neon) jump(label string) { m.Branch(label, "B") }

func (m *neon) jumpIf(a Register, predicate uint64, b Op, label string) {
	m.combine("CMP", b, a)
	m.Branch(label, map[uint64]string{equal: "BEQ", unequal: "BNE", less: "BLT", atLeast: "BGE", greater: "BGT"}[predicate])
}

func (m *neon) countDown(r Register, label string) {
	m.combine("SUB", I32(1), r)
	m.Branch(label, "CBNZ R%d,", r)
}
