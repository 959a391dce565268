package main

import (
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// machine is what the kernels that every processor has are written in. [instructionSet] is the machine of x86,
// and [neon] that of arm64. Both name registers and addresses with avo's types.
type machine interface {
	scalarMachine
	vectorMachine
}

// scalarMachine has the operations on 64-bit integers, and the jumps. An operand is a register or an [I32].
type scalarMachine interface {
	// begin starts a kernel, and end returns from it.
	begin(name, signature string)
	end()
	param(name string) Register
	setResult(name string, value Register)

	constant(n int) Register
	word(from Mem) Register
	int32At(from Mem) Register
	// pointer returns an address in a new register, and point puts it in a given one.
	pointer(to Mem) Register
	point(r Register, to Mem)
	increase(r Register, by Op)
	scale(r Register, by Op)

	label(name string)
	jump(label string)
	// jumpIf takes the predicates equal, unequal, less, atLeast and greater.
	jumpIf(a Register, predicate uint64, b Op, label string)
	// countDown takes 1 from a register, and jumps unless that leaves 0.
	countDown(r Register, label string)
}

// vectorMachine has the operations on vectors of float64. An operand is a register, and the last may be an address.
type vectorMachine interface {
	// width is the number of lanes, and registers the number of vectors that can be held at once.
	width() int
	registers() int

	vector() VecVirtual
	zero() VecVirtual
	// filled takes 1 or an infinity.
	filled(x float64) VecVirtual
	// laneNumbers returns an operand whose lanes count up from a number under kernel.LeafSize.
	laneNumbers(from int) Op
	load(from Op) VecVirtual
	store(v Register, to Mem)
	broadcast(from Op) VecVirtual
	broadcastParam(name string) VecVirtual
	broadcastInt(r Register) VecVirtual

	// compute sets a vector to a op b. The larger of a NaN and b is b.
	compute(to Register, op arithmetic, a, b Op)
	// takeRoot, dropSign and keepSmaller work in place.
	takeRoot(v VecVirtual)
	dropSign(v VecVirtual)
	keepSmaller(v, other VecVirtual)
	// setFolded reduces vectors to one result, pairing lanes 4 apart, then 2, then 1.
	setFolded(result string, op arithmetic, vectors ...VecVirtual)
	// jumpIfBothUnder compares the first lanes of two vectors with a limit.
	jumpIfBothUnder(a, b VecVirtual, limit Mem, label string)

	// compare returns a mask of lanes.
	compare(a Op, predicate uint64, b Op) Register
	without(a, b Register) Register
	choose(mask Register, yes Op, no Register) VecVirtual
	// countLanes adds the number of lanes in a mask to n.
	countLanes(mask, n Register)
	addWhere(mask Register, term Op, sum Register)
	// collect starts a run of count items, which are numbered from first.
	collect(label string, first Register, count int, to list) collector
	// newFlag returns a flag that is down. raiseWhere raises it if a mask has one of the selected lanes.
	newFlag() Register
	raiseWhere(flag Register, s selection, mask Register)
	setFlagResult(name string, flag Register)

	// storeCodes stores, as int32, the whole part of each lane above orderIndexBits bits that hold index + lane.
	storeCodes(v VecVirtual, index Register, to Mem)
	broadcastInt32(from Mem) VecVirtual
	// int32Counter returns a function that adds 1 to the int32 lanes of count in which a is greater than b.
	int32Counter() func(count, a, b VecVirtual)
}

// arithmetic is an operation on two vectors.
type arithmetic int

const (
	plus arithmetic = iota
	minus
	times
	lesser
	larger
)

// list is where a kernel appends items: their ids as int32, their keys unless that is nil, and their number.
type list struct{ ids, keys, n Register }

// collector appends to a list the lanes of a mask, whose first is at an offset into a run. It must be given every
// vector of the run in order, and the list is whole only after the last. It may leave rubbish in the list's slack.
type collector func(mask Register, keys VecVirtual, offset int) selection

// writer writes kernels for a machine.
type writer struct{ machine }

// commonKernels writes the kernels that every processor has.
func (w writer) commonKernels() {
	w.boxKeys()
	w.filterBoxes()
	w.filterLeaves()
	w.weighLeaves()
	w.ranked()
	w.rankAll()
	w.extent()
}

func (w writer) bytes() int { return 8 * w.width() }

// parts is the number of vectors that make up kernel.Lanes lanes.
func (w writer) parts() int { return kernel.Lanes / w.width() }

// apply returns a op b in a new vector.
func (w writer) apply(op arithmetic, a, b Op) VecVirtual {
	v := w.vector()
	w.compute(v, op, a, b)
	return v
}

// field loads the word at an offset into a struct.
func (w writer) field(base Register, offset uintptr) Register {
	return w.word(Mem{Base: base, Disp: int(offset)})
}

// laneSum returns the vectors that hold kernel.Lanes running sums.
func (w writer) laneSum() []VecVirtual {
	sum := make([]VecVirtual, w.parts())
	for i := range sum {
		sum[i] = w.zero()
	}
	return sum
}

// eachID runs body for each of count int32 values from ids.
func (w writer) eachID(label string, ids, count Register, body func(id Register)) {
	w.jumpIf(count, equal, I32(0), label+"_done")
	w.label(label)
	body(w.int32At(Mem{Base: ids}))
	w.increase(ids, I32(4))
	w.countDown(count, label)
	w.label(label + "_done")
}
