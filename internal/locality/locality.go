// Package locality orders points so that each is near the one before.
package locality

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

const (
	// tileSize is about how many points share a tile: few enough that the data around them stays in cache.
	tileSize = 2048
	// maxCells keeps the counters of one pass in cache.
	maxCells = 1 << 13
	// looseRun is the longest run that is left unsorted.
	looseRun = 8
	// maxDepth bounds the work on points spread over hundreds of orders of magnitude.
	maxDepth = 8
	// maxAxes is how many of the widest axes a grid cuts.
	maxAxes = 8
)

// Order returns the indices of points along a path that snakes through a grid of
// tiles and, in each, through a finer grid. Every grid fits the box of its own
// points, so the path adapts to clusters and outliers. It depends on the points alone.
func Order(ctx context.Context, points sdk.Points) ([]int32, error) {
	order := make([]int32, points.Len())
	for i := range order {
		order[i] = int32(i)
	}
	if len(order) <= looseRun {
		return order, nil
	}
	top := sorter{}
	tiles := top.deal(points, order)
	return order, parallel.Spans(ctx, len(tiles), 16, func(from, to int) error {
		var s sorter
		for _, tile := range tiles[from:to] {
			s.sort(points, tile, 1)
		}
		return nil
	})
}

// sorter owns the scratch space of one goroutine.
type sorter struct {
	coords  []float64
	cells   []uint16
	indices []int32
	ends    []int32
}

func (s *sorter) sort(points sdk.Points, run []int32, depth int) {
	// Gathering first lets the cache misses overlap.
	s.coords = slices.Grow(s.coords[:0], len(run)*points.Dim)[:len(run)*points.Dim]
	for i, index := range run {
		for axis, x := range points.At(int(index)) {
			s.coords[i*points.Dim+axis] = x
		}
	}
	for _, part := range s.deal(sdk.Points{Dim: points.Dim, Coords: s.coords}, run) {
		if depth < maxDepth {
			s.sort(points, part, depth+1)
		}
	}
}

// deal sorts run, whose coordinates are points, by cell, and returns the cells that need sorting in turn.
func (s *sorter) deal(points sdk.Points, run []int32) (crowded [][]int32) {
	axes, count := fitGrid(points)
	if count == 1 {
		return nil
	}
	cells := slices.Grow(s.cells[:0], len(run))[:len(run)]
	clear(cells)
	for _, a := range axes {
		coords := points.Coords[a.index:]
		for i, outer := range cells {
			cell := uint16(min(int((coords[i*points.Dim]-a.min)*a.scale), a.cells-1))
			// Every other line runs backwards, so that the path never jumps.
			cell ^= -(outer & 1)
			cells[i] = outer*uint16(a.cells) + cell + uint16(a.cells)&-(outer&1)
		}
	}
	ends := slices.Grow(s.ends[:0], count+1)[:count+1]
	clear(ends)
	for _, cell := range cells {
		ends[cell+1]++
	}
	for cell := range count {
		size := ends[cell+1]
		if ends[cell+1] += ends[cell]; size > looseRun {
			crowded = append(crowded, run[ends[cell]:ends[cell+1]])
		}
	}
	s.indices = append(s.indices[:0], run...)
	for i, cell := range cells {
		run[ends[cell]] = s.indices[i]
		ends[cell]++
	}
	s.cells, s.ends = cells, ends
	return crowded
}

// axis is one direction of a grid.
type axis struct {
	index, cells      int
	min, width, scale float64
}

// fitGrid cuts the box of points into near-cubic cells, and returns the cut axes and the number of cells.
func fitGrid(points sdk.Points) (axes []axis, count int) {
	for index := range points.Dim {
		lo, hi := points.Coords[index], points.Coords[index]
		for i := index; i < len(points.Coords); i += points.Dim {
			if x := points.Coords[i]; x < lo {
				lo = x
			} else if x > hi {
				hi = x
			}
		}
		if !math.IsInf(maxCells/(hi-lo), 0) {
			axes = append(axes, axis{index: index, cells: 1, min: lo, width: hi - lo})
		}
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(b.width, a.width) })
	axes = axes[:min(len(axes), maxAxes)]
	if len(axes) == 0 {
		return nil, 1
	}
	// A tour of random points is shortest with strips that hold about three to a cube.
	wanted, finer := points.Len()/3+1, 8
	if points.Len() > maxCells {
		wanted, finer = min(points.Len()/tileSize, maxCells/4), 1
	}
	for count = 1; count < wanted; {
		widest := &axes[0]
		for i := range axes {
			if a := &axes[i]; a.width*float64(widest.cells) > widest.width*float64(a.cells) {
				widest = a
			}
		}
		more := 1 + widest.cells/16
		count, widest.cells = count/widest.cells*(widest.cells+more), widest.cells+more
	}
	// The path runs along the last axis, which is cut finer to order the points of a strip.
	slices.Reverse(axes)
	finer = max(min(finer, maxCells/count), 1)
	axes[len(axes)-1].cells *= finer
	for i := range axes {
		axes[i].scale = float64(axes[i].cells) / axes[i].width
	}
	return slices.DeleteFunc(axes, func(a axis) bool { return a.cells == 1 }), count * finer
}
