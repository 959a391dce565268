package sketch

import (
	"cmp"
	"context"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// group is how many queries descend side by side, so that their waits for memory overlap.
const group = 8

// locate finds the leaves of up to group queries, which lie in the metric's domain if it has one.
func (s *Sketch) locate(queries sdk.Points, leaves *[group]node) {
	var boxes [group][2 * maxDim]float64
	n, dim := queries.Len(), s.Dim
	for i := range n {
		for axis := range dim {
			boxes[i][2*axis], boxes[i][2*axis+1] = s.Box[axis], s.Box[dim+axis]
		}
		leaves[i] = s.nodes[len(s.nodes)-1]
	}
	for done := node(0); done&leafBit == 0; {
		done = leafBit
		for i := range n {
			here := leaves[i]
			if here&leafBit != 0 {
				continue
			}
			axis, box := here%maxDim, &boxes[i]
			middle, upper := (box[2*axis]+box[2*axis+1])*0.5, node(0)
			if queries.Coords[i*dim+int(axis)] >= middle {
				upper = 1
			}
			box[2*axis+1-upper], leaves[i], done = middle, s.nodes[here>>axisBits+upper], 0
		}
	}
}

// inDomain returns the queries with the coordinates by which the cells know them.
func (s *Sketch) inDomain(queries sdk.Points) sdk.Points {
	if s.metric.Domain() == nil {
		return queries
	}
	queries.Coords = slices.Clone(queries.Coords)
	for i := range queries.Len() {
		s.metric.Normalize(queries.At(i))
	}
	return queries
}

// answer is a value, its bounds and an item.
type answer struct {
	value, lower, upper float64
	item                int32
}

// around answers from a ball that holds weight k, and nearer than which lies less.
func (s *Sketch) around(distance, radius float64, item int32) answer {
	if p := s.Profile; p != nil {
		return answer{p.Uniform(distance), p.Uniform(max(distance-radius, 0)), p.Uniform(distance + radius), item}
	}
	return answer{distance, max(distance-radius, 0), distance + radius, item}
}

func (s *Sketch) toItem(query []float64, item int32) float64 {
	return s.metric.ToBall(query, s.items.Points.At(int(item)), s.items.Radii[item])
}

func (s *Sketch) answer(query []float64, leaf node, rank int, scratch *[]entry) (a answer) {
	rule := s.rule(leaf, rank)
	number, first, count := s.numbers[rule], s.references[2*rule], s.references[2*rule+1]
	switch far := s.beyond(query); {
	case far >= 0:
		a = s.around(far, s.Radius, 0)
	case count == byValue:
		a = answer{number * (1 + float64(s.Eps/2)), number, number * (1 + s.Eps), first}
	case count == bySite:
		a = s.around(s.toItem(query, first), number, first)
		if s.Profile != nil && number > 0 {
			a.lower *= 1 - float64(strayShare*s.Eps)
		}
		return a
	default:
		entries := (*scratch)[:0]
		for _, item := range s.lists[first : first+count] {
			entries = append(entries, entry{s.toItem(query, item), s.pooled[item], item})
		}
		*scratch = entries
		value, kth := s.measure(entries, number)
		return answer{value, value, value, kth.item}
	}
	if s.Witness {
		a.value = min(max(s.toItem(query, a.item), a.lower), a.upper)
	}
	return a
}

// beyond returns the distance from the centre to a query that is far from the set, or else -1.
func (s *Sketch) beyond(query []float64) float64 {
	if s.Centre == nil {
		return -1
	}
	if distance := s.metric.Between(query, s.Centre); distance >= s.Far {
		return distance
	}
	return -1
}

// entry is an item at a distance.
type entry struct {
	distance, weight float64
	item             int32
}

// rankOf sorts entries, and returns the one at which their weight reaches need, or the last.
func rankOf(entries []entry, need float64) entry {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.item, b.item)) })
	var weight kernel.Sum
	for _, e := range entries {
		if weight.Add(e.weight); weight.Value() >= need {
			return e
		}
	}
	return entries[len(entries)-1]
}

// Kth answers ranks that the sketch holds, at its own eps or any larger.
func (s *Sketch) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if err := cmp.Or(req.Check(s.info), RefuseExclusion(s.info, req.Queries)); err != nil {
		return sdk.KthResult{}, err
	}
	n := req.Queries.Len() * len(req.K)
	res := sdk.KthResult{Bounds: sdk.Bounds{Value: bulk.Make[float64](n), Lower: bulk.Make[float64](n), Upper: bulk.Make[float64](n)}}
	var items []int32
	if s.Witness {
		items = make([]int32, n)
	}
	err := parallel.Spans(ctx, req.Queries.Len(), 1<<12, func(from, to int) error {
		var scratch []entry
		var leaves [group]node
		located := s.inDomain(req.Queries.Points.Slice(from, to))
		for i := from; i < to; i++ {
			if (i-from)%group == 0 {
				s.locate(located.Slice(i-from, min(i+group, to)-from), &leaves)
			}
			for j, ranks := range req.K {
				a, at := s.answer(req.Queries.Points.At(i), leaves[(i-from)%group], slices.Index(s.Ranks, ranks.At(i)), &scratch), i*len(req.K)+j
				if res.Value[at], res.Lower[at], res.Upper[at] = a.value, a.lower, a.upper; s.Witness {
					items[at] = a.item
				}
			}
		}
		return nil
	})
	if err != nil {
		return sdk.KthResult{}, err
	}
	for w := &res.Witnesses; len(w.Rows) < len(items); {
		item := items[len(w.Rows)]
		if w.Rows = append(w.Rows, s.items.Rows[item]); req.Geometry {
			w.Points = sdk.Points{Dim: s.Dim, Coords: append(w.Points.Coords, s.items.Points.At(int(item))...)}
		}
		if req.Geometry && s.Balls {
			w.Radii = append(w.Radii, s.items.Radii[item])
		}
		if req.Geometry && s.Weighted {
			w.Weights = append(w.Weights, s.items.Weights[item])
		}
	}
	return res, nil
}

// RefuseExclusion is the check of an oracle that has thrown its rows away.
func RefuseExclusion(in sdk.Info, queries sdk.Queries) error {
	if slices.ContainsFunc(queries.Exclude, func(row int64) bool { return row >= 0 }) {
		return sdk.Errorf(sdk.ErrUnsupported, "%s keeps no rows, so it cannot leave one out; build it for k+1 instead", in.Kind)
	}
	return nil
}
