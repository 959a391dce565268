package tree

import "github.com/geohost/geohost/internal/engine/kernel"

// fillPool pools the band's items and flat subtrees that weigh anything.
func (s *Searcher) fillPool() {
	pool := &s.pool
	pool.Keys, pool.Weights, pool.Total, pool.Lo, pool.Hi = s.keys, nil, float64(len(s.keys)), s.probe.Lo, s.probe.Hi
	if !s.mass.Weighted() && len(s.flats) == 0 {
		return
	}
	var total kernel.Sum
	n, weights := 0, kernel.Scratch(&s.weighed, len(s.keys)+len(s.flats))
	for i, position := range s.positions {
		if weights[n] = s.mass.Of(position); weights[n] > 0 {
			total.Add(weights[n])
			s.keys[n], s.positions[n] = s.keys[i], position
			n++
		}
	}
	s.keys, s.positions = s.keys[:n], s.positions[:n]
	pool.Keys = kernel.Scratch(&s.near, len(weights))
	copy(pool.Keys, s.keys)
	for _, f := range s.flats {
		if f.weight > 0 {
			pool.Keys[n], weights[n] = f.key, f.weight
			total.Add(f.weight)
			n++
		}
	}
	pool.Keys, pool.Weights, pool.Total = pool.Keys[:n], weights[:n], total.Value()
}

// pick selects from the band, and finds the lowest row at the key selected.
func (s *Searcher) pick(need float64) ranked {
	key, _ := s.selector.Select(&s.pool, need)
	first, count := s.unit.Find(s.keys, key)
	if count == 1 && len(s.flats) == 0 {
		return exactly(key, s.positions[first])
	}
	witness := int32(None)
	for i := first; count > 0; i++ {
		if s.keys[i] == key {
			witness, count = s.lower(witness, s.positions[i]), count-1
		}
	}
	for _, f := range s.flats {
		if f.key == key {
			witness = s.lowestIn(f.child, witness)
		}
	}
	return exactly(key, witness)
}

// lower returns whichever position has the lower row. The first may be None.
func (t *Tree) lower(a, b int32) int32 {
	if a == None || t.rows[b] < t.rows[a] {
		return b
	}
	return a
}

// lowestIn returns the witness with the lowest row, among best and a subtree's items.
func (s *Searcher) lowestIn(c child, best int32) int32 {
	if s.mass.levels[c.level].Weights[c.id] == 0 || best != None && s.levels[c.level].lowestRow[c.id] >= s.rows[best] {
		return best
	}
	if c.level > 0 {
		for i := range int32(fanOut) {
			best = s.lowestIn(child{c.level - 1, c.id*fanOut + i}, best)
		}
		return best
	}
	for position := int(c.id) * leafSize; position < min(int(c.id+1)*leafSize, s.size); position++ {
		if int32(position) != s.excluded && s.mass.Of(int32(position)) > 0 {
			best = s.lower(best, int32(position))
		}
	}
	return best
}
