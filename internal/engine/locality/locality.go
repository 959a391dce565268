// Package locality orders points so that each is near the one before.
package locality

import (
	"cmp"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

const (
	// maxCells keeps the counters of one pass in cache.
	maxCells = 1 << 14
	// looseRun is the longest run that is left unsorted.
	looseRun = 8
	// maxDepth bounds the work on points spread over hundreds of orders of magnitude.
	maxDepth = 8
	// maxAxes is how many of the widest axes a grid cuts.
	maxAxes = 8
)

// Split divides the indices of points into runs of at most size that each lie
// close together, by cutting them along grids. Every grid fits the box of its own
// points, so the runs adapt to clusters and outliers. They depend on the points alone.
func Split(points sdk.Points, size int) (runs [][]int32) {
	all := bulk.Make[int32](points.Len())
	if len(all) <= size {
		for i := range all {
			all[i] = int32(i)
		}
		return [][]int32{all}
	}
	var s Sorter
	var split func(points sdk.Points, indices, run []int32, depth int)
	split = func(part sdk.Points, indices, run []int32, depth int) {
		from := 0
		for _, end := range slices.Clone(s.deal(part, indices, run, min(2*len(run)/size+1, maxCells/4), 1)) {
			switch block := run[from:end]; {
			case len(block) > size && len(block) < len(run) && depth < maxDepth:
				split(s.gather(points, block), s.indices, block, depth+1)
			case len(block) > size:
				for ; len(block) > 0; block = block[min(size, len(block)):] {
					runs = append(runs, block[:min(size, len(block))])
				}
			case from > 0 && len(runs[len(runs)-1])+len(block) <= size/2:
				// A run starts cold, so sparse neighbours share one. They are adjacent in all.
				last := runs[len(runs)-1]
				runs[len(runs)-1] = last[:len(last)+len(block)]
			case len(block) > 0:
				runs = append(runs, block)
			}
			from = int(end)
		}
	}
	split(points, nil, all, 1)
	return runs
}

// Sorter owns the scratch space of one goroutine.
type Sorter struct {
	coords  []float64
	cells   []uint16
	indices []int32
	ends    []int32
}

// Sort orders a run along a path that snakes through a fine grid.
func (s *Sorter) Sort(points sdk.Points, run []int32) { s.sort(points, run, 1) }

func (s *Sorter) sort(points sdk.Points, run []int32, depth int) {
	if len(run) <= looseRun || depth > maxDepth {
		return
	}
	// A tour of random points is shortest with strips that hold about three to a cube.
	var crowded [][]int32
	part, from := s.gather(points, run), int32(0)
	for _, end := range s.deal(part, s.indices, run, min(len(run)/3+1, maxCells/2), 8) {
		if size := int(end - from); size > looseRun && size < len(run) {
			crowded = append(crowded, run[from:end])
		}
		from = end
	}
	for _, cell := range crowded {
		s.sort(points, cell, depth+1)
	}
}

// gather copies a run's indices and returns its points, in one tight loop so that the cache misses overlap.
func (s *Sorter) gather(points sdk.Points, run []int32) sdk.Points {
	s.indices = append(s.indices[:0], run...)
	s.coords = Gather(s.coords, points, run)
	return sdk.Points{Dim: points.Dim, Coords: s.coords}
}

// Gather returns the coordinates of a run of points, in the space of coords if they fit.
func Gather(coords []float64, points sdk.Points, run []int32) []float64 {
	dim := points.Dim
	coords = slices.Grow(coords[:0], len(run)*dim)[:len(run)*dim]
	if dim > 4 || len(run) == 0 {
		for i, index := range run {
			copy(coords[i*dim:], points.At(int(index)))
		}
		return coords
	}
	for axis := range dim {
		from, to := points.Coords[axis:], coords[axis:]
		for i, index := range run {
			to[i*dim] = from[int(index)*dim]
		}
	}
	return coords
}

// deal writes to run the indices of points (nil means 0, 1, 2...) in order of
// their cells in a grid, and returns where each cell ends.
func (s *Sorter) deal(points sdk.Points, indices, run []int32, wanted, finer int) []int32 {
	axes, count := fitGrid(points, wanted, finer)
	if cap(s.cells) < len(run) {
		s.cells = bulk.Make[uint16](len(run) + len(run)/4)
	}
	cells := s.cells[:len(run)]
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
		ends[cell+1] += ends[cell]
	}
	for i, cell := range cells {
		index := int32(i)
		if indices != nil {
			index = indices[i]
		}
		run[ends[cell]] = index
		ends[cell]++
	}
	s.ends = ends
	return ends[:count]
}

// axis is one direction of a grid.
type axis struct {
	index, cells      int
	min, width, scale float64
}

// fitGrid cuts the box of points into about as many near-cubic cells as wanted, each
// in finer slices, and returns the cut axes and the number of cells.
func fitGrid(points sdk.Points, wanted, finer int) (axes []axis, count int) {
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
