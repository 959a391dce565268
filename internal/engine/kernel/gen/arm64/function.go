// Package arm64 writes Go assembly for arm64, as avo does for x86. It borrows avo's virtual
// registers, and encodes the vector instructions itself, since Go's assembler lacks most of them.
package arm64

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/reg"
)

// Function is the body of a function that calls no other and has no frame.
type Function struct {
	lines []line
}

// line is an instruction or a label.
type line struct {
	registers []reg.Register
	// text spells the line, given the number of each of its registers.
	text func(numbers []int) string
	// label is the label that the line defines, and target the one that it may jump to.
	label, target string
}

// Emit adds an instruction that Go's assembler knows. Its arguments are formatted as by
// [fmt.Sprintf], with each register as its number: Emit("ADD $%d, R%d", 8, r).
func (f *Function) Emit(format string, args ...any) {
	var registers []reg.Register
	for _, arg := range args {
		if r, ok := arg.(reg.Register); ok {
			registers = append(registers, r)
		}
	}
	f.lines = append(f.lines, line{registers: registers, text: func(numbers []int) string {
		values := slices.Clone(args)
		for i, arg := range args {
			if _, ok := arg.(reg.Register); ok {
				values[i], numbers = numbers[0], numbers[1:]
			}
		}
		return "\t" + fmt.Sprintf(format, values...)
	}})
}

// Branch is [Function.Emit] for a jump. It puts the target after the format.
func (f *Function) Branch(target, format string, args ...any) {
	f.Emit(format+" "+target, args...)
	f.lines[len(f.lines)-1].target = target
}

// Label names the next instruction.
func (f *Function) Label(name string) {
	f.lines = append(f.lines, line{label: name, text: func([]int) string { return "\n" + name + ":" }})
}

// Assembly assigns the registers, and returns the text.
func (f *Function) Assembly() (string, error) {
	assigned, err := allocate(f.lines)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for _, l := range f.lines {
		var numbers []int
		for _, r := range l.registers {
			numbers = append(numbers, assigned[r.ID()])
		}
		text.WriteString(l.text(numbers) + "\n")
	}
	return text.String(), nil
}
