package tree

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// A sift sorts the whole set against a band of keys, level by level. A subtree
// wholly below the band is counted unopened, one above it is dropped, and only
// the shell between is opened, so the work follows the band's surface, not its volume.
//
// The excluded item is normally taken out at the end. One that outweighs what is
// being measured would take the sum's accuracy with it, so the sift detours: it
// never enters the item's ancestors, and takes in their other children instead.

// beginSift starts at the root. scale is the size of the weight being measured.
func (s *Searcher) beginSift(lo, hi, scale float64) {
	s.probe.Lo, s.probe.Hi = lo, hi
	s.below, s.flats = kernel.Sum{}, s.flats[:0]
	s.level, s.nodes = s.top(), rootOnly
	if s.detour = s.excluded != None && s.mass.Weighted() && s.mass.Of(s.excluded) > scale; s.detour {
		s.nodes = nil
	}
}

var rootOnly = []int32{0}

// siftBoxes runs a sift on a fixed band, down to its open leaves.
func (s *Searcher) siftBoxes(lo, hi float64) {
	for s.beginSift(lo, hi, 0); s.level >= 0; {
		s.descend(s.open())
	}
}

// open sifts the children of the open nodes, without yet moving down to them.
func (s *Searcher) open() (children []int32, below float64, anyFlat bool) {
	children = kernel.Scratch(&s.frontier[s.level&1], (len(s.nodes)+1)*fanOut)
	const run = kernel.SumRun / fanOut
	if len(s.nodes) <= run {
		n, below, flat := s.unit.FilterBoxes(&s.probe, &s.mass.levels[s.level], s.nodes, children)
		return children[:n], below, flat
	}
	var sum kernel.Sum
	total := 0
	for from := 0; from < len(s.nodes); from += run {
		n, below, flat := s.unit.FilterBoxes(&s.probe, &s.mass.levels[s.level], s.nodes[from:min(from+run, len(s.nodes))], children[total:])
		total, anyFlat = total+n, anyFlat || flat
		sum.Add(below)
	}
	return children[:total], sum.Value(), anyFlat
}

// descend moves down to what open returned.
func (s *Searcher) descend(children []int32, below float64, anyFlat bool) {
	s.below.Add(below)
	if anyFlat && s.level > 0 {
		children = s.setFlatsAside(children)
	}
	if s.detour {
		ancestor := holder(s.level, s.excluded)
		for id := ancestor &^ (fanOut - 1); id <= ancestor|(fanOut-1); id++ {
			if id != ancestor && s.levels[s.level].lowestRow[id] != noRow {
				children = append(children, id)
			}
		}
	}
	s.level, s.nodes = s.level-1, children
}

// setFlatsAside returns the children that are not flat. They come in the order of their parents.
func (s *Searcher) setFlatsAside(children []int32) []int32 {
	near, far := s.childKeys(s.level, s.nodes)
	rest, parent := children[:0], 0
	for _, id := range children {
		for s.nodes[parent] != id/fanOut {
			parent++
		}
		if i := parent*fanOut + int(id%fanOut); near[i] == far[i] {
			s.flats = append(s.flats, flat{child{s.level, id}, near[i], s.mass.levels[s.level].Weights[id]})
		} else {
			rest = append(rest, id)
		}
	}
	return rest
}

// collect ends a sift by gathering the items in the band.
func (s *Searcher) collect() {
	room := (len(s.nodes) + 1) * leafSize
	keys, positions := kernel.Scratch(&s.keys, room), kernel.Scratch(&s.positions, room)
	total := 0
	for leaves := s.nodes; len(leaves) > 0; {
		run := min(len(leaves), kernel.SumRun/leafSize)
		n, below := s.unit.FilterLeaves(&s.probe, &s.mass.leaves, leaves[:run], keys[total:], positions[total:])
		total, leaves = total+n, leaves[run:]
		s.below.Add(below)
	}
	s.keys, s.positions = keys[:total], positions[:total]
	if len(s.flats) > 0 {
		s.siftFlats()
	}
	s.eachCorrection(func(position int32, key, weight float64) {
		switch {
		case key < s.probe.Lo:
			s.below.Add(weight)
		case key > s.probe.Hi:
		case position == s.excluded:
			s.dropExcluded()
		default:
			s.keys, s.positions = append(s.keys, key), append(s.positions, position)
		}
	})
}

// tally ends a sift like collect, but only weighs the items below the band and those not above it.
func (s *Searcher) tally() (below, atMost float64) {
	s.siftFlats()
	within := s.below
	for _, pile := range s.flats {
		within.Add(pile.weight)
	}
	for leaves := s.nodes; len(leaves) > 0; {
		run := min(len(leaves), kernel.SumRun/leafSize)
		below, atMost := s.unit.WeighLeaves(&s.probe, &s.mass.leaves, leaves[:run])
		s.below.Add(below)
		within.Add(atMost)
		leaves = leaves[run:]
	}
	s.eachCorrection(func(_ int32, key, weight float64) {
		if key < s.probe.Lo {
			s.below.Add(weight)
		}
		if key <= s.probe.Hi {
			within.Add(weight)
		}
	})
	return s.below.Value(), within.Value()
}

// eachCorrection passes on what the excluded item leaves to do at the end of a
// sift: to take in its leaf's other items after a detour, or else to take it out.
func (s *Searcher) eachCorrection(correct func(position int32, key, weight float64)) {
	if s.excluded == None {
		return
	}
	if !s.detour {
		correct(s.excluded, s.key(s.excluded), -s.mass.Of(s.excluded))
		return
	}
	for i := range int32(leafSize) {
		if position := s.excluded&^(leafSize-1) + i; position != s.excluded {
			correct(position, s.key(position), s.mass.Of(position))
		}
	}
}

// siftFlats places the flat subtrees again, as the band may have been tightened since they were set aside.
func (s *Searcher) siftFlats() {
	s.flats = slices.DeleteFunc(s.flats, func(pile flat) bool {
		if pile.key < s.probe.Lo {
			s.below.Add(pile.weight)
		}
		return pile.key < s.probe.Lo || pile.key > s.probe.Hi
	})
}

// dropExcluded removes the excluded item from the band.
func (s *Searcher) dropExcluded() {
	for i := range s.flats {
		if s.holdsExcluded(s.flats[i].child) {
			s.flats[i].weight -= s.mass.Of(s.excluded)
			return
		}
	}
	i, last := slices.Index(s.positions, s.excluded), len(s.keys)-1
	s.keys[i], s.positions[i] = s.keys[last], s.positions[last]
	s.keys, s.positions = s.keys[:last], s.positions[:last]
}
