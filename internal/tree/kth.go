package tree

import (
	"math"

	"github.com/geohost/geohost/internal/kernel"
	"github.com/geohost/geohost/sdk"
)

// Answer bounds a k-th distance.
type Answer struct {
	// Distance is the witness's, and lies from Lower to Upper.
	Distance, Lower, Upper float64
	// Witness is a position. In an exact answer it has the lowest row among equal keys.
	Witness int32
}

// ranked is an Answer in keys.
type ranked struct {
	key, lo, hi float64
	witness     int32
}

func exactly(key float64, witness int32) ranked { return ranked{key, key, key, witness} }

// Kth returns the k-th distance, within a ratio of 1+eps. The mass, less the
// excluded item, must reach k. A trail carries what one query learns to the next.
func (s *Searcher) Kth(k, eps float64, trail *Trail) Answer {
	trail.prepare(s, k)
	step := math.Inf(1)
	if trail.warm {
		step = math.Sqrt(squaredGap(s.probe.Query, trail.query))
	}
	if eps > 0 && trail.warm {
		if answer, ok := trail.reuse(s, step, eps); ok {
			return answer
		}
	}
	r := s.rank(trail, step, eps)
	trail.record(s, r, step)
	if r.lo == r.hi {
		distance := s.distance(r.key)
		return Answer{distance, distance, distance, r.witness}
	}
	return Answer{s.distance(r.key), s.distance(r.lo), s.distance(r.hi), r.witness}
}

// rank takes the cheapest way that works: a band guessed from the last answer,
// a best-first search for small k, a band guessed from the density around the
// query, and at last the narrowing that needs no guess.
func (s *Searcher) rank(trail *Trail, step, eps float64) ranked {
	goal := &trail.goal
	if eps > 0 && goal.settlesEarly(eps, s.dim) {
		// Half of eps is left for the queries that reuse this answer.
		return s.narrow(goal, eps/2)
	}
	small := !s.mass.Weighted() && goal.need <= shortlistSize
	if trail.warm && (!small || s.dim <= maxGuessDim) {
		lo, hi := trail.band(step)
		r, outcome := s.tryBand(goal, lo, hi, !small)
		if outcome == hit {
			return r
		}
		if !small {
			return s.correct(goal, outcome, trail.reach-step, trail.reach+step)
		}
	}
	if small {
		return s.rankSmall(int(goal.need))
	}
	if reach := s.guessReach(goal); reach > 0 {
		r, outcome := s.tryBand(goal, reach*(1-coldMargin), reach*(1+coldMargin), true)
		if outcome == hit {
			return r
		}
		return s.correct(goal, outcome, 0, math.Inf(1))
	}
	return s.narrow(goal, 0)
}

const (
	// maxGuessDim is the dimension past which a slightly wide band opens more than a best-first search.
	maxGuessDim = 4
	// coldMargin is the relative half-width of a band guessed without a neighbouring answer.
	coldMargin = 0.04
	// maxCorrections is how many missed bands cost about as much as narrowing does.
	maxCorrections = 3
)

// goal is a rank, and what it should cost to find.
type goal struct {
	// need is the weight to reach, and items the number of average items that weigh as much.
	need, items float64
	// crowd holds, for each level, the number of open children that shows a band to be too wide.
	crowd [maxLevels]int
}

// maxLevels is enough for sdk.MaxRows items.
const maxLevels = 9

func (s *Searcher) newGoal(k float64) goal {
	g := goal{need: sdk.Threshold(k)}
	if !s.mass.Weighted() {
		g.need = math.Ceil(g.need)
	}
	g.items = g.need / s.mass.total * float64(s.size)
	// A sphere around m equal cubes meets about 2d * m^(1-1/d) of them, and 2^d however small it is.
	dim := float64(min(s.dim, 20))
	shell, shrink := 6*dim*math.Pow(g.items/leafSize, 1-1/dim), math.Pow(fanOut, 1/dim-1)
	for level := range s.levels {
		g.crowd[level] = 8 + 3<<int(dim) + int(shell)
		shell *= shrink
	}
	return g
}

// settlesEarly reports whether subtrees far larger than leaves are small enough to prove a ratio of 1+eps/2.
func (g *goal) settlesEarly(eps float64, dim int) bool {
	items := g.items
	for axis := 0; axis < dim && items >= leafSize; axis++ {
		items *= min(eps, 1) / 2
	}
	return items >= float64(leafSize*fanOut*dim)
}

// outcome tells where the answer lies, as seen from a band.
type outcome int

const (
	hit outcome = iota
	isLower
	isHigher
	crowded
)

// tryBand looks for the answer between two square roots of keys. Where the band
// opens too much it is tightened, or else given up.
func (s *Searcher) tryBand(g *goal, lo, hi float64, tighten bool) (ranked, outcome) {
	lo = max(lo, 0)
	f := s.beginSift(min(lo*lo*(1-keyRounding), maxKey), tieLimit(hi*hi), g.need)
	for f.level >= 0 {
		o := f.open()
		if len(o.children) > g.crowd[f.level] {
			if !tighten {
				return ranked{}, crowded
			}
			f.tighten(g.need)
			o = f.open()
		}
		f.descend(o)
	}
	f.finish()
	below := s.below.Value()
	if below >= g.need {
		return ranked{}, isLower
	}
	pool := s.pool()
	if below+pool.Total < g.need {
		s.below.Add(pool.Total)
		return ranked{}, isHigher
	}
	return s.pick(pool, g.need-below), hit
}

// correct follows a missed band with better ones. The answer's reach is probably from floor to ceiling.
func (s *Searcher) correct(g *goal, missed outcome, floor, ceiling float64) ranked {
	for range maxCorrections {
		// A miss leaves in below the weight inside the edge that was missed.
		edge, weight := math.Sqrt(s.probe.Hi), s.below.Value()
		if missed == isLower {
			edge = math.Sqrt(s.probe.Lo)
			ceiling = edge
		} else {
			floor = edge
		}
		if weight <= 0 || floor > ceiling {
			break
		}
		// Were the set even, weight would grow as reach^dim. Allow for a dimension fewer, and for chance.
		growth := math.Log(g.need/weight) / float64(s.dim)
		doubt := float64(0.6*math.Abs(growth)) + 2*math.Sqrt((math.Abs(growth)+1/g.items)/g.items)
		lo := min(max(edge*math.Exp(growth-doubt), floor), ceiling)
		hi := max(min(edge*math.Exp(growth+doubt), ceiling), lo)
		var r ranked
		if r, missed = s.tryBand(g, lo, hi, true); missed == hit {
			return r
		}
	}
	return s.narrow(g, 0)
}

// guessReach estimates the root of the answer's key from the smallest subtree
// around the query that holds the weight. It returns 0 if it cannot.
func (s *Searcher) guessReach(g *goal) float64 {
	around := child{level: None}
	for level, nodes := s.top(), s.root(); level >= 0; level-- {
		near, _ := s.childKeys(level, nodes)
		closest := int32(0)
		for c, key := range near {
			if key < near[closest] {
				closest = int32(c)
			}
		}
		id := nodes[0]*fanOut + closest
		if level < s.top() && s.mass.levels[level].Weights[id] < g.need/2 {
			break
		}
		around, nodes[0] = child{level, id}, id
	}
	// The radius at which a ball is as large as a cube of side 1: exact in 2-D, 5% over in 3-D.
	reach, logVolume := 0.0, 0.0
	axes := 0.0
	for axis := range s.dim {
		if box := s.extent(around, axis); box[fanOut] > box[0] {
			axes, logVolume = axes+1, logVolume+math.Log(box[fanOut]-box[0])
		}
	}
	if weight := s.mass.levels[around.level].Weights[around.id]; axes > 0 && weight > 0 {
		reach = math.Sqrt(0.18+float64(0.068*axes)) * math.Exp((logVolume+math.Log(g.need/weight))/axes)
	}
	return reach
}

// pool returns the band's items, and then its flat subtrees, that weigh anything.
func (s *Searcher) pool() kernel.Pool {
	pool := kernel.Pool{Keys: s.keys, Total: float64(len(s.keys)), Lo: s.probe.Lo, Hi: s.probe.Hi}
	if !s.mass.Weighted() && len(s.flats) == 0 {
		return pool
	}
	var total kernel.Sum
	n, weights := 0, kernel.Room(&s.weighed, len(s.keys)+len(s.flats))
	for i, position := range s.positions {
		if weights[n] = s.mass.Of(position); weights[n] > 0 {
			total.Add(weights[n])
			s.keys[n], s.positions[n] = s.keys[i], position
			n++
		}
	}
	s.keys, s.positions = s.keys[:n], s.positions[:n]
	pool.Keys = kernel.Room(&s.near, len(weights))
	copy(pool.Keys, s.keys)
	for _, f := range s.flats {
		if f.weight > 0 {
			pool.Keys[n], weights[n] = f.key, f.weight
			total.Add(f.weight)
			n++
		}
	}
	pool.Keys, pool.Weights, pool.Total = pool.Keys[:n], weights[:n], total.Value()
	return pool
}

// pick selects from the band, and finds the lowest row at the key selected.
func (s *Searcher) pick(pool kernel.Pool, need float64) ranked {
	key, _ := s.selector.Select(pool, need)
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
