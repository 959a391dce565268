// Package sketch builds approximate Voronoi diagrams: subdivisions of space whose
// cells each answer, within 1+eps, for every query in them, without the data.
//
// Cells are halved until each is proved in one of three ways. By value: the answer
// moves no more than the query does. By site: a small isolated ball holds weight
// k. By list: only a few items can be k-th. Far away, the whole set is one site.
// The last two rest on the items' geometry, which is tested first; see [source].
package sketch

import (
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/metric"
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
	Box metric.Box `json:"box"`
}

// Sketch answers fixed ranks by one point location. It is safe for concurrent use.
type Sketch struct {
	description
	// Profile, unless nil, is what the sketch answers in place of the k-th distance. It is not saved.
	Profile Profile
	info    sdk.Info
	metric  *metric.Metric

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
