package arm64

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"
)

// Instruction is a vector instruction on one to three registers, the destination first.
type Instruction struct {
	// bits is its encoding when every register is number 0.
	bits uint32
	// syntax is how Arm writes it, with a verb for the number of each register.
	syntax string
}

// The instructions on two float64 lanes. The maximum and the minimum of a number and a NaN are the number.
var (
	AddFloat64      = Instruction{0x4e60d400, "fadd v%d.2d, v%d.2d, v%d.2d"}
	SubtractFloat64 = Instruction{0x4ee0d400, "fsub v%d.2d, v%d.2d, v%d.2d"}
	MultiplyFloat64 = Instruction{0x6e60dc00, "fmul v%d.2d, v%d.2d, v%d.2d"}
	MaxFloat64      = Instruction{0x4e60c400, "fmaxnm v%d.2d, v%d.2d, v%d.2d"}
	MinFloat64      = Instruction{0x4ee0c400, "fminnm v%d.2d, v%d.2d, v%d.2d"}
	EqualFloat64    = Instruction{0x4e60e400, "fcmeq v%d.2d, v%d.2d, v%d.2d"}
	AtLeastFloat64  = Instruction{0x6e60e400, "fcmge v%d.2d, v%d.2d, v%d.2d"}
	GreaterFloat64  = Instruction{0x6ee0e400, "fcmgt v%d.2d, v%d.2d, v%d.2d"}
	AbsFloat64      = Instruction{0x4ee0f800, "fabs v%d.2d, v%d.2d"}
	SqrtFloat64     = Instruction{0x6ee1f800, "fsqrt v%d.2d, v%d.2d"}
	Int64ToFloat64  = Instruction{0x4e61d800, "scvtf v%d.2d, v%d.2d"}
	TruncateFloat64 = Instruction{0x4ee1b800, "fcvtzs v%d.2d, v%d.2d"}
)

// The instructions on four float32 lanes.
var (
	AddFloat32      = Instruction{0x4e20d400, "fadd v%d.4s, v%d.4s, v%d.4s"}
	SubtractFloat32 = Instruction{0x4ea0d400, "fsub v%d.4s, v%d.4s, v%d.4s"}
	MultiplyFloat32 = Instruction{0x6e20dc00, "fmul v%d.4s, v%d.4s, v%d.4s"}
	MaxFloat32      = Instruction{0x4e20c400, "fmaxnm v%d.4s, v%d.4s, v%d.4s"}
	MinFloat32      = Instruction{0x4ea0c400, "fminnm v%d.4s, v%d.4s, v%d.4s"}
	// These round two float64 lanes into half of the destination. The first clears the other half, and the second keeps it.
	RoundToLowerFloat32 = Instruction{0x0e616800, "fcvtn v%d.2s, v%d.2d"}
	RoundToUpperFloat32 = Instruction{0x4e616800, "fcvtn2 v%d.4s, v%d.2d"}
)

// The instructions on four integer lanes.
var (
	AddInt32      = Instruction{0x4ea08400, "add v%d.4s, v%d.4s, v%d.4s"}
	MaxUint32     = Instruction{0x6ea06400, "umax v%d.4s, v%d.4s, v%d.4s"}
	MinUint32     = Instruction{0x6ea06c00, "umin v%d.4s, v%d.4s, v%d.4s"}
	LeastUint32   = Instruction{0x6eb1a800, "uminv s%d, v%d.4s"}
	SubtractInt32 = Instruction{0x6ea08400, "sub v%d.4s, v%d.4s, v%d.4s"}
	GreaterInt32  = Instruction{0x4ea03400, "cmgt v%d.4s, v%d.4s, v%d.4s"}
)

// The instructions on bits, and those that move lanes.
var (
	Zero   = Instruction{0x6f00e400, "movi v%d.2d, #0"}
	And    = Instruction{0x4e201c00, "and v%d.16b, v%d.16b, v%d.16b"}
	AndNot = Instruction{0x4e601c00, "bic v%d.16b, v%d.16b, v%d.16b"}
	Or     = Instruction{0x4ea01c00, "orr v%d.16b, v%d.16b, v%d.16b"}
	// Select takes the first source where the destination has a bit, and the second elsewhere.
	Select = Instruction{0x6e601c00, "bsl v%d.16b, v%d.16b, v%d.16b"}
	// Broadcast32 and Broadcast64 read a general register.
	Broadcast32 = Instruction{0x4e040c00, "dup v%d.4s, w%d"}
	Broadcast64 = Instruction{0x4e080c00, "dup v%d.2d, x%d"}
	UpperHalf   = Instruction{0x4e180400, "dup v%d.2d, v%d.d[1]"}
	Narrow64    = Instruction{0x0ea12800, "xtn v%d.2s, v%d.2d"}
)

// ShiftLeft32 shifts each int32 lane left.
func ShiftLeft32(by uint32) Instruction {
	return Instruction{0x4f005400 | (32+by)<<16, "shl v%d.4s, v%d.4s, #" + fmt.Sprint(by)}
}

// InsertRight64 keeps the top bits of each 64-bit lane of the destination, and fills the rest from the top of the source.
func InsertRight64(kept uint32) Instruction {
	return Instruction{0x6f004400 | (128-kept)<<16, "sri v%d.2d, v%d.2d, #" + fmt.Sprint(kept)}
}

// registerFields holds the lowest bit of each operand's number in an encoding.
var registerFields = [...]int{0, 5, 16}

// Vector adds a vector instruction as a WORD, with its usual spelling as a comment.
func (f *Function) Vector(in Instruction, registers ...reg.Register) {
	f.lines = append(f.lines, line{registers: registers, text: func(numbers []int) string {
		word, operands := in.bits, []any{}
		for i, n := range numbers {
			word |= uint32(n) << registerFields[i]
			operands = append(operands, n)
		}
		return fmt.Sprintf("\tWORD $0x%08x // %s", word, fmt.Sprintf(in.syntax, operands...))
	}})
}
