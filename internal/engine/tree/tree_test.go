package tree

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// checkStructure returns the first way in which a tree is not a k-d tree of the items, with true summaries.
func checkStructure(t *Tree, items sdk.Items) error {
	if t.size != items.Len() || t.Width(t.Top()) != FanOut {
		return fmt.Errorf("it has %d items, under %d subtrees at the top", t.size, t.Width(t.Top()))
	}
	for _, check := range []func() error{
		func() error { return checkItems(t, items) },
		func() error { return checkSplits(t, span{0, t.size}) },
		func() error { return checkSummaries(t) },
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// checkItems wants each item at one position, whole, and padding after the last.
func checkItems(t *Tree, items sdk.Items) error {
	embedded := make([]float64, t.metric.Axes)
	for i := range items.Len() {
		row := int64(i)
		if items.Rows != nil {
			row = items.Rows[i]
		}
		position := t.Position(row)
		switch {
		case position == None || t.Row(position) != row:
			return fmt.Errorf("row %d is missing", row)
		case !slices.Equal(t.AppendPoint(nil, position), items.Points.At(i)):
			return fmt.Errorf("row %d has moved", row)
		case items.Radii != nil && t.Radius(position) != items.Radii[i], items.Weights != nil && t.weights.Of(position) != items.Weights[i]:
			return fmt.Errorf("row %d has another radius or weight", row)
		}
		t.metric.Embed(embedded, items.Points.At(i))
		for axis, x := range embedded {
			if t.column(axis)[position] != x {
				return fmt.Errorf("row %d is embedded wrongly", row)
			}
		}
	}
	for column := range t.columnCount() {
		if slices.ContainsFunc(t.column(column)[t.size:], func(x float64) bool { return x != t.padding(column) }) {
			return fmt.Errorf("column %d is padded wrongly", column)
		}
	}
	return nil
}

// checkSplits wants the two sides of every split to be separated in some column.
func checkSplits(t *Tree, s span) error {
	if s.size() <= LeafSize {
		return nil
	}
	leftSize := LeafSize
	for 2*leftSize < s.size() {
		leftSize *= 2
	}
	middle, separated := s.from+leftSize, false
	for column := range t.columnCount() {
		values := t.column(column)
		separated = separated || slices.Max(values[s.from:middle]) <= slices.Min(values[middle:s.to])
	}
	if !separated {
		return fmt.Errorf("no column separates positions %d to %d at %d", s.from, s.to, middle)
	}
	if err := checkSplits(t, span{s.from, middle}); err != nil {
		return err
	}
	return checkSplits(t, span{middle, s.to})
}

// checkSummaries wants every subtree's box, lowest row and weights to be those of its items.
func checkSummaries(t *Tree) error {
	for level := range t.levels {
		for id := range int32(t.Width(level)) {
			s := Subtree{level, id}
			from := min(int(s.First()), t.size)
			to := min(int(Subtree{level, id + 1}.First()), t.size)
			lowest, weight := int32(NoRow), 0.0
			for position := from; position < to; position++ {
				lowest = min(lowest, t.rows[position])
				weight += t.weights.Of(int32(position))
			}
			if t.LowestRow(s) != lowest || t.counts.OfSubtree(s) != float64(to-from) || math.Abs(t.weights.OfSubtree(s)-weight) > 1e-12*weight {
				return fmt.Errorf("subtree %v has the wrong lowest row or weight", s)
			}
			for column := 0; from < to && column < t.columnCount(); column++ {
				values := t.column(column)[from:to]
				if lo, hi := t.Extent(s, column); lo != slices.Min(values) || hi != slices.Max(values) {
					return fmt.Errorf("subtree %v has the wrong box in column %d", s, column)
				}
			}
		}
	}
	return nil
}

func mustBuild(t *testing.T, data sdk.Dataset) *Tree {
	t.Helper()
	m, err := metric.Of(data.Metric, data.Points.Dim)
	if err != nil {
		t.Fatal(err)
	}
	owned := data.Items
	owned.Points.Coords = slices.Clone(data.Points.Coords)
	tree, err := Build(t.Context(), m, owned, Owned)
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestBuiltAndLoadedTreesAreSound(t *testing.T) {
	for i, shape := range synth.All {
		for seed := range 6 {
			r := rand.New(rand.NewPCG(uint64(seed), uint64(i)))
			data := synth.Dataset(r, shape, 3000)
			if seed == 0 {
				data = shape.Dataset(r, 2*taskSize+77, 3) // This is split by several tasks.
			}
			if seed%2 == 1 {
				data.Radii = synth.Radii(r, data)
			}
			built := mustBuild(t, data)
			var file bytes.Buffer
			built.Save(&saved.Writer{To: &file})
			loaded, err := Load(t.Context(), &saved.Reader{Rest: file.Bytes()}, built.metric)
			if err != nil {
				t.Fatalf("%s, seed %d: %v", shape.Name, seed, err)
			}
			for name, tree := range map[string]*Tree{"built": built, "loaded": loaded} {
				if err := checkStructure(tree, data.Items); err != nil {
					t.Errorf("%s, seed %d, %s: %v", shape.Name, seed, name, err)
				}
			}
		}
	}
}

func TestLoadRefusesWrongRowNumbers(t *testing.T) {
	data := synth.Uniform.Dataset(rand.New(rand.NewPCG(1, 1)), 100, 2)
	for _, rows := range [][]int32{{-1}, {math.MinInt32}, {NoRow}, {150, 150}, {1 << 20, 1 << 20}} {
		damaged := mustBuild(t, data)
		copy(damaged.rows, rows)
		var file bytes.Buffer
		damaged.Save(&saved.Writer{To: &file})
		_, err := Load(t.Context(), &saved.Reader{Rest: file.Bytes()}, damaged.metric)
		if err == nil || !strings.Contains(err.Error(), "row numbers are wrong") {
			t.Errorf("the rows %v: got %v", rows, err)
		}
	}
}

func TestTheCheckerSeesDamage(t *testing.T) {
	data := synth.Uniform.Dataset(rand.New(rand.NewPCG(1, 1)), 1000, 2)
	for name, damage := range map[string]func(*Tree){
		"a loose box":    func(t *Tree) { t.side(Subtree{1, 2}, 1)[0] -= 0.1 },
		"a wrong count":  func(t *Tree) { t.counts.levels[0].Weights[3]++ },
		"a wrong row":    func(t *Tree) { t.levels[0].lowestRow[5]++ },
		"a repeated row": func(t *Tree) { t.rows[7] = t.rows[8] },
		"no padding":     func(t *Tree) { t.column(0)[t.size] = 0 },
		"items on the wrong sides": func(t *Tree) {
			t.rows[0], t.rows[999] = t.rows[999], t.rows[0]
			for axis := range 2 {
				t.column(axis)[0], t.column(axis)[999] = t.column(axis)[999], t.column(axis)[0]
			}
		},
	} {
		tree := mustBuild(t, data)
		damage(tree)
		if checkStructure(tree, data.Items) == nil {
			t.Errorf("%s passed", name)
		}
	}
}

func TestRemovingAHeavyItemLeavesTheLightOnes(t *testing.T) {
	data := synth.Uniform.Dataset(rand.New(rand.NewPCG(1, 1)), 1000, 2)
	data.Weights = slices.Repeat([]float64{1}, 1000)
	data.Weights[123] = 1e30
	tree := mustBuild(t, data)
	heavy, left := tree.Position(123), tree.Removable()
	left.Remove([]int32{heavy})
	if without := tree.weights.Without(heavy); without != 999 || left.Total() != 999 {
		t.Errorf("got %v and %v", without, left.Total())
	}
}
