// Package kernel holds the inner loops of the tree in four forms, AVX-512, AVX2, NEON
// and portable Go, that give the same bits. A loop that has no NEON form runs portable Go on arm64.
//
// They agree because none but [ISA.Screen] fuses a multiply with an add, all add gaps
// in axis order, and all sum weights in [Lanes] separate lanes that fold in one order.
// Rounding is monotone, so a box's near and far keys bound the computed keys of
// its items exactly, and pruning needs no tolerance.
//
// Package metric defines keys. The kernels check no bounds: every slice that they
// read in a run or write to must have [Slack] elements of capacity past its use.
package kernel

//go:generate go run -tags purego ./gen -out kernel_amd64.s -stubs stubs_amd64.go -pkg kernel

import (
	"os"
	"strings"

	"github.com/geohost/geohost/internal/errclass"
	"github.com/geohost/geohost/internal/metric"
)

const (
	// Lanes is the number of children of a node.
	Lanes = 8
	// LeafSize is the number of items in a leaf.
	LeafSize = 32
	// Slack is how far past its data a kernel may read or write.
	Slack = 32
)

// ISA is an instruction set, for which there is one form of each kernel.
type ISA uint8

// The instruction sets, slowest first.
const (
	Portable ISA = iota
	NEON
	AVX2
	AVX512
)

var isaNames = [...]string{Portable: "portable", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}

func (isa ISA) String() string { return isaNames[isa] }

// Choose returns the instruction set that GEOHOST_KERNEL names, or else the fastest that this processor has.
func Choose() (ISA, error) {
	available := Available()
	name := strings.ToLower(os.Getenv("GEOHOST_KERNEL"))
	if name == "" || name == "auto" {
		return available[len(available)-1], nil
	}
	for _, isa := range available {
		if isa.String() == name {
			return isa, nil
		}
	}
	return Portable, errclass.Errorf(errclass.ErrInvalid, "GEOHOST_KERNEL=%q is not a kernel that this processor runs: choose from %v", name, available)
}

// Probe is a query and a closed band of keys. Assembly reads it by offset.
type Probe struct {
	Query []float64
	// Hi is finite, so that padding, whose key is +Inf, is never in the band.
	Lo, Hi metric.Key
	// Shape, Norm and Seams choose the formula for keys. Seams has one for each axis, or is empty in open space.
	Shape metric.Shape
	Norm  metric.Norm
	Seams []metric.Seam
}

// limit returns the greatest key that a kernel which reads the band must get right. Such a kernel
// skips a seam that is beyond it, which makes keys that are above the band anyway still larger.
func (p *Probe) limit() metric.Key { return max(p.Lo, p.Hi) }

// isPlain reports whether keys are those of open Euclidean space, which has loops of its own.
func (p *Probe) isPlain() bool { return p.Norm == metric.L2 && len(p.Seams) == 0 }

// seam returns the seam of an axis, or nil if no key up to a limit depends on it.
func (p *Probe) seam(axis int, limit metric.Key) *metric.Seam {
	if len(p.Seams) == 0 || p.Seams[axis].Least > limit {
		return nil
	}
	return &p.Seams[axis]
}

// Key returns the key of one item, whose columns are stride apart, to the same bits as the kernels.
func (p *Probe) Key(columns []float64, stride int) metric.Key {
	return metric.Key(p.itemKey(columns, stride, metric.MaxKey))
}

// Level is one level of a tree. Node i has children Lanes*i to Lanes*i + Lanes-1.
type Level struct {
	// Boxes holds, for each node and then each axis, its children's minima and
	// then their maxima. A missing child has minima +Inf and maxima -Inf.
	Boxes []float64
	// Weights holds the weight of each child.
	Weights []float64
}

// Leaves holds a tree's items. Leaf i has positions LeafSize*i to LeafSize*i + LeafSize-1.
type Leaves struct {
	// Columns holds the coordinate on an axis at axis*Stride + position, padded with +Inf.
	Columns []float64
	Stride  int
	// Weights holds the weight at each position, or is nil where all weigh 1.
	Weights []float64
}

// MaxRanked returns the most keys that [ISA.Ranked] takes. It holds them all in vectors.
func (isa ISA) MaxRanked() int {
	if isa == AVX512 {
		return 32
	}
	return 16
}
