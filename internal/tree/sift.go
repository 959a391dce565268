package tree

import (
	"slices"

	"github.com/geohost/geohost/internal/kernel"
)

// A sift sorts the whole set against a band of keys, level by level. A subtree
// wholly below the band is counted unopened, one above it is dropped, and only
// the shell between is opened, so the work follows the band's surface, not its volume.
//
// The excluded item is normally taken out at the end. One that outweighs what is
// being measured would take the sum's accuracy with it, so the sift detours: it
// never enters the item's ancestors, and takes in their other children instead.
type sifting struct {
	*Searcher
	level int
	// nodes are the open nodes of level, or the open leaves once level is -1.
	nodes  []int32
	detour bool
}

// beginSift starts at the root. scale is the size of the weight being measured.
func (s *Searcher) beginSift(lo, hi, scale float64) sifting {
	s.probe.Lo, s.probe.Hi = lo, hi
	s.below, s.flats = kernel.Sum{}, s.flats[:0]
	f := sifting{Searcher: s, level: s.top(), nodes: s.root()}
	if s.excluded != None && s.mass.Weighted() && s.mass.Of(s.excluded) > scale {
		f.detour, f.nodes = true, nil
	}
	return f
}

// sift runs a whole sift on a fixed band.
func (s *Searcher) sift(lo, hi, scale float64) {
	f := s.beginSift(lo, hi, scale)
	for f.level >= 0 {
		f.descend(f.open())
	}
	f.finish()
}

// opening is the outcome of sifting one level.
type opening struct {
	children []int32
	below    float64
	flat     bool
}

// open sifts the children of the open nodes, without yet moving down to them.
func (f *sifting) open() opening {
	children := kernel.Room(&f.frontier[(f.level+1)&1], (len(f.nodes)+1)*fanOut)
	boxes := &f.mass.levels[f.level]
	const run = kernel.SumRun / fanOut
	if len(f.nodes) <= run {
		n, below, flat := f.unit.SiftBoxes(&f.probe, boxes, f.nodes, children)
		return opening{children[:n], below, flat}
	}
	var sum kernel.Sum
	total, anyFlat := 0, false
	for nodes := range slices.Chunk(f.nodes, run) {
		n, below, flat := f.unit.SiftBoxes(&f.probe, boxes, nodes, children[total:])
		total, anyFlat = total+n, anyFlat || flat
		sum.Add(below)
	}
	return opening{children[:total], sum.Value(), anyFlat}
}

func (f *sifting) descend(o opening) {
	f.below.Add(o.below)
	if o.flat && f.level > 0 {
		o.children = f.setFlatsAside(o.children)
	}
	if f.detour {
		ancestor := holder(f.level, f.excluded)
		for id := ancestor &^ (fanOut - 1); id <= ancestor|(fanOut-1); id++ {
			if id != ancestor && f.levels[f.level].lowestRow[id] != noRow {
				o.children = append(o.children, id)
			}
		}
	}
	f.level, f.nodes = f.level-1, o.children
}

// setFlatsAside returns the children that are not flat. They come in the order of their parents.
func (f *sifting) setFlatsAside(children []int32) []int32 {
	near, far := f.childKeys(f.level, f.nodes)
	rest, parent := children[:0], 0
	for _, id := range children {
		for f.nodes[parent] != id/fanOut {
			parent++
		}
		if i := parent*fanOut + int(id%fanOut); near[i] == far[i] {
			f.flats = append(f.flats, flat{child{f.level, id}, near[i], f.mass.levels[f.level].Weights[id]})
		} else {
			rest = append(rest, id)
		}
	}
	return rest
}

// finish sifts the items of the open leaves.
func (f *sifting) finish() {
	room := (len(f.nodes) + 1) * leafSize
	keys, positions := kernel.Room(&f.keys, room), kernel.Room(&f.positions, room)
	total := 0
	for leaves := f.nodes; len(leaves) > 0; {
		run := min(len(leaves), kernel.SumRun/leafSize)
		n, below := f.unit.SiftLeaves(&f.probe, &f.mass.leaves, leaves[:run], keys[total:], positions[total:])
		total, leaves = total+n, leaves[run:]
		f.below.Add(below)
	}
	f.keys, f.positions = keys[:total], positions[:total]
	if len(f.flats) > 0 {
		f.siftFlats()
	}
	switch {
	case f.detour:
		f.takeInLeafMates()
	case f.excluded != None:
		f.takeOutExcluded()
	}
}

// siftFlats places the flat subtrees again, as the band may have been tightened since they were set aside.
func (s *Searcher) siftFlats() {
	s.flats = slices.DeleteFunc(s.flats, func(f flat) bool {
		if f.key < s.probe.Lo {
			s.below.Add(f.weight)
		}
		return f.key < s.probe.Lo || f.key > s.probe.Hi
	})
}

func (s *Searcher) takeInLeafMates() {
	first := s.excluded &^ (leafSize - 1)
	for position := first; position <= first+(leafSize-1); position++ {
		switch key := s.key(s.probe.Query, position); {
		case position == s.excluded:
		case key < s.probe.Lo:
			s.below.Add(s.mass.Of(position))
		case key <= s.probe.Hi:
			s.keys, s.positions = append(s.keys, key), append(s.positions, position)
		}
	}
}

func (s *Searcher) takeOutExcluded() {
	weight := s.mass.Of(s.excluded)
	for i := range s.flats {
		if s.holdsExcluded(s.flats[i].child) {
			s.flats[i].weight -= weight
			return
		}
	}
	if key := s.key(s.probe.Query, s.excluded); key < s.probe.Lo {
		s.below.Add(-weight)
	} else if key <= s.probe.Hi {
		i, last := slices.Index(s.positions, s.excluded), len(s.keys)-1
		s.keys[i], s.positions[i] = s.keys[last], s.positions[last]
		s.keys, s.positions = s.keys[:last], s.positions[:last]
	}
}
