// Package sketch builds approximate Voronoi diagrams: subdivisions of space whose
// cells each answer, within 1+eps, for every query in them, without the data.
//
// Cells are halved until each is proved in one of three ways. By value: the answer
// moves no more than the query does. By site: a small isolated ball holds weight
// k. By list: only a few items can be k-th. Far away, the whole set is one site.
package sketch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/kernel"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/saved"
	"github.com/geohost/geohost/internal/space"
	"github.com/geohost/geohost/sdk"
)

// Offers is what a sketch of k-th distances can do.
const Offers = sdk.CanKth | sdk.CanCells | sdk.CanSave

// node is a leaf, with the number of a record, or else a cut: an axis, and the
// index of the lower half's node, which the upper's follows. Halves precede their parent.
type node = uint32

const (
	leafBit  node = 1 << 31
	axisBits      = 4
	maxDim        = 1 << axisBits
	maxNodes      = 1 << (31 - axisBits)
)

// Each rule is a number and two references, whose meaning the second reference gives.
const (
	// byValue: the lower bound; the witness, if those are kept.
	byValue = 0
	// bySite: the radius about an item that holds weight k; that item.
	bySite = -1
	// Any positive count is a list: the weight still needed; where its items start in lists.
)

// description is what a sketch saves beside its arrays.
type description struct {
	saved.Set
	Ranks   []float64 `json:"ranks"`
	Eps     float64   `json:"eps"`
	Witness bool      `json:"witness"`
	// From Far on, the ball of Radius about Centre answers. Under geo there is no such place.
	Centre []float64 `json:"centre"`
	Radius float64   `json:"radius"`
	Far    float64   `json:"far"`
	// Box is what the root, the last node, covers.
	Box space.Box `json:"box"`
}

// Sketch answers fixed ranks by one point location. It is safe for concurrent use.
type Sketch struct {
	description
	// Profile, unless nil, is what the sketch answers in place of the k-th distance. It is not saved.
	Profile Profile
	info    sdk.Info
	space   space.Space

	nodes []node
	// records holds a rule for each rank of each leaf. It is nil for one rank, where a leaf names its rule.
	records []int32
	// Rule i is numbers[i] and references[2i] and [2i+1].
	numbers    []float64
	references []int32
	lists      []int32
	// items are those that rules name, with radii and weights. pooled adds the weight of an item's duplicates.
	items  sdk.Items
	pooled []float64
}

// Info describes the set, and the ranks and eps that the sketch holds.
func (s *Sketch) Info() sdk.Info { return s.info }

func (s *Sketch) rule(leaf node, rank int) int32 {
	if s.records == nil {
		return int32(leaf &^ leafBit)
	}
	return s.records[int(leaf&^leafBit)*len(s.Ranks)+rank]
}

// group is how many queries descend side by side, so that their waits for memory overlap.
const group = 8

// locate finds the leaves of up to group queries.
func (s *Sketch) locate(queries sdk.Points, leaves *[group]node) {
	var boxes [group][2 * maxDim]float64
	var at [group][maxDim]float64
	n, dim := queries.Len(), s.Dim
	for i := range n {
		for axis, x := range queries.At(i) {
			at[i][axis], boxes[i][2*axis], boxes[i][2*axis+1] = x, s.Box[axis], s.Box[dim+axis]
		}
		if s.space.Geo() && at[i][1] > 180 {
			at[i][1] -= 360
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
			if at[i][axis] >= middle {
				upper = 1
			}
			box[2*axis+1-upper], leaves[i], done = middle, s.nodes[here>>axisBits+upper], 0
		}
	}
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
	return s.space.ToBall(query, s.items.Points.At(int(item)), s.items.Radii[item])
}

func (s *Sketch) answer(query []float64, leaf node, rank int, scratch *[]entry) (a answer) {
	rule := s.rule(leaf, rank)
	number, first, count := s.numbers[rule], s.references[2*rule], s.references[2*rule+1]
	switch far := s.beyond(query); {
	case far >= 0:
		a = s.around(far, s.Radius, 0)
	case count == byValue:
		a = answer{number * (1 + s.Eps/2), number, number * (1 + s.Eps), first}
	case count == bySite:
		return s.around(s.toItem(query, first), number, first)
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
	if distance := math.Sqrt(space.SquaredGap(query, s.Centre)); distance >= s.Far {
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
		for i := from; i < to; i++ {
			if (i-from)%group == 0 {
				s.locate(req.Queries.Points.Slice(i, min(i+group, to)), &leaves)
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

// Cells streams the leaves' boxes, with bounds that hold throughout each.
func (s *Sketch) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	batch := sdk.CellBatch{Min: sdk.Points{Dim: s.Dim}, Max: sdk.Points{Dim: s.Dim}}
	nodes, boxes := []node{s.nodes[len(s.nodes)-1]}, slices.Clone([]float64(s.Box))
	var box space.Box
	var scratch []entry
	for len(nodes) > 0 {
		here, last := nodes[len(nodes)-1], len(boxes)-2*s.Dim
		nodes, box, boxes = nodes[:len(nodes)-1], append(box[:0], boxes[last:]...), boxes[:last]
		if here&leafBit == 0 {
			nodes, boxes = append(nodes, s.nodes[here>>axisBits:][:2]...), box.AppendHalves(boxes, int(here%maxDim))
			continue
		}
		batch.Min.Coords, batch.Max.Coords = append(batch.Min.Coords, box[:s.Dim]...), append(batch.Max.Coords, box[s.Dim:]...)
		for rank := range s.Ranks {
			lower, upper := s.throughout(box, here, rank, &scratch)
			batch.Lower, batch.Upper = append(batch.Lower, lower), append(batch.Upper, upper)
		}
		if batch.Min.Len() == 4096 || len(nodes) == 0 {
			if err := cmp.Or(ctx.Err(), emit(batch)); err != nil {
				return err
			}
			batch.Min.Coords, batch.Max.Coords, batch.Lower, batch.Upper = batch.Min.Coords[:0], batch.Max.Coords[:0], batch.Lower[:0], batch.Upper[:0]
		}
	}
	return nil
}

// throughout bounds the answer in a leaf's box.
func (s *Sketch) throughout(box space.Box, leaf node, rank int, scratch *[]entry) (lower, upper float64) {
	a, inside := s.answer(box.AppendCentre(nil), leaf, rank, scratch), true
	if s.Centre != nil {
		_, far := s.space.Range(box, s.Centre, 0)
		inside = far < s.Far
	}
	if inside && s.references[2*s.rule(leaf, rank)+1] == byValue {
		return a.lower, a.upper
	}
	if s.Profile != nil {
		// No distance is more than the far side of the set.
		_, far := s.space.Range(slices.Concat(s.Min, s.Max), box.AppendCentre(nil), 0)
		return s.Profile.Uniform(0), s.Profile.Uniform(far + s.space.Radius(box))
	}
	return max(a.lower-s.space.Radius(box), 0), a.upper + s.space.Radius(box)
}
