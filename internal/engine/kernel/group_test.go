package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// groupCase draws coordinates about an offset, on a coarse grid if ties are wanted.
type groupCase struct {
	*rand.Rand
	scale, offset float64
	tied          bool
}

func (c groupCase) coordinate() float64 {
	if c.tied {
		return c.offset + float64(float64(c.IntN(4))*c.scale)
	}
	return c.offset + float64(c.NormFloat64()*c.scale)
}

func (c groupCase) group(axes int) *Group {
	g := &Group{Axes: axes}
	for lane := range Lanes {
		for axis := range axes {
			g.Centre[axis], g.Queries[axis][lane] = c.offset, float32(c.coordinate()-c.offset)
		}
		g.Bounds[lane], g.Dropped[lane], g.Floors[lane] = NoCandidate, NoCandidate, c.Float32()*0x1p-20
		for i := range g.Best {
			g.Best[i][lane] = NoCandidate
		}
	}
	return g
}

// leaves returns so many leaves, of which the last ends in padding.
func (c groupCase) leaves(axes, count int) *Leaves {
	leaves := &Leaves{Stride: count*LeafSize + Slack}
	for i := range axes * leaves.Stride {
		x := math.Inf(1)
		if i%leaves.Stride < count*LeafSize-5 {
			x = c.coordinate()
		}
		leaves.Columns = append(leaves.Columns, x)
	}
	return leaves
}

// level returns so many nodes, each of which lacks its last child.
func (c groupCase) level(axes, count int) *Level {
	level := &Level{Boxes: make([]float64, count*axes*2*Lanes)}
	for sides := level.Boxes; len(sides) > 0; sides = sides[2*Lanes:] {
		for child := range Lanes - 1 {
			a, b := c.coordinate(), c.coordinate()
			sides[child], sides[Lanes+child] = min(a, b), max(a, b)
		}
		sides[Lanes-1], sides[2*Lanes-1] = math.Inf(1), math.Inf(-1)
	}
	return level
}

func TestGroupKernelsMatchPortable(t *testing.T) {
	const steps = 12
	random := rand.New(rand.NewPCG(1, 2))
	for _, isa := range Available()[1:] {
		for trial := range 4 * MaxKept {
			axes, k := 2+trial/MaxKept%2, 1+trial%MaxKept
			scale := []float64{1, 1, 1e-3, 1e-21, 1e19}[random.IntN(5)]
			c := groupCase{random, scale, scale * 5e6 * float64(random.IntN(2)), random.IntN(3) == 0}
			got, leaves, level := c.group(axes), c.leaves(axes, steps), c.level(axes, steps)
			want := *got
			for step := range int32(steps) {
				isa.MeasureLeaf(got, leaves, step, uint32(step)*LeafSize)
				Portable.MeasureLeaf(&want, leaves, step, uint32(step)*LeafSize)
				if got.Candidates != want.Candidates {
					t.Fatalf("%v, trial %d: the candidates are %x, want %x", isa, trial, got.Candidates, want.Candidates)
				}
				isa.Keep(got, k)
				Portable.Keep(&want, k)
				if got.Best != want.Best || got.Dropped != want.Dropped || got.Bounds != want.Bounds {
					t.Fatalf("%v, trial %d: kept %x, want %x", isa, trial, got.Best[:k], want.Best[:k])
				}
				compareChildren(t, isa, got, level, step)
			}
		}
	}
}

func compareChildren(t *testing.T, isa ISA, g *Group, level *Level, node int32) {
	t.Helper()
	var got, want Children
	isa.MeasureChildren(g, level, node, &got)
	Portable.MeasureChildren(g, level, node, &want)
	for more := true; more; {
		isa.NextChild(g, &got)
		_, more = Portable.NextChild(g, &want)
		if got != want {
			t.Fatalf("%v: the children are %x, want %x", isa, got, want)
		}
	}
}
