package arm64

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/reg"
)

// usable lists the registers of each kind that a function may overwrite. The linker owns R16 and R17, the
// system R18, the assembler R27 and the runtime R28. R29 and R30 hold the frame and the return address.
var usable = map[reg.Kind][]int{
	reg.KindGP:     slices.Concat(numbers(0, 15), numbers(19, 26)),
	reg.KindVector: numbers(0, 31),
}

func numbers(first, last int) (all []int) {
	for n := first; n <= last; n++ {
		all = append(all, n)
	}
	return all
}

// lifetime is the range of lines over which a virtual register holds a value.
type lifetime struct {
	id          reg.ID
	first, last int
}

// lifetimes returns those of all registers, in the order of their first lines. One that enters a loop lives to
// the loop's end. So a value that passes from one turn of a loop to the next must first be set before the loop.
func lifetimes(lines []line) []*lifetime {
	var all []*lifetime
	byID, labels := map[reg.ID]*lifetime{}, map[string]int{}
	for i, l := range lines {
		for _, r := range l.registers {
			if byID[r.ID()] == nil {
				byID[r.ID()] = &lifetime{id: r.ID(), first: i}
				all = append(all, byID[r.ID()])
			}
			byID[r.ID()].last = i
		}
		if l.label != "" {
			labels[l.label] = i
		}
		if top, isLoop := labels[l.target]; isLoop {
			for _, life := range all {
				if life.first < top && life.last > top {
					life.last = i
				}
			}
		}
	}
	return all
}

// allocate gives each virtual register the first real one that is free for its lifetime. An instruction reads
// before it writes, so its result may take the register of an operand that it is the last to use.
func allocate(lines []line) (map[reg.ID]int, error) {
	type physical struct {
		kind   reg.Kind
		number int
	}
	assigned, busyUntil := map[reg.ID]int{}, map[physical]int{}
	for _, life := range lifetimes(lines) {
		kind := life.id.Kind()
		free := slices.IndexFunc(usable[kind], func(n int) bool { return busyUntil[physical{kind, n}] <= life.first })
		if free < 0 {
			return nil, fmt.Errorf("instruction %d needs more than the %d registers of its kind", life.first, len(usable[kind]))
		}
		assigned[life.id] = usable[kind][free]
		busyUntil[physical{kind, usable[kind][free]}] = max(life.last, life.first+1)
	}
	return assigned, nil
}
