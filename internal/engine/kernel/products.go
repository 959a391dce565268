package kernel

// Products describes some points in 3-D by their offsets from the first. Each field has a number
// for each axis, and a spare one that fills a vector. Assembly writes it by offset.
type Products struct {
	Pivot [4]float64
	// Sums sums the offsets, Squares their squares, and Crossed their products with those of the next axis: xy, yz and zx.
	Sums, Squares, Crossed [4]float64
}

// SumProducts describes the points at one or more positions, whatever they weigh. Every form adds them in the order given.
func (isa ISA) SumProducts(leaves *Leaves, positions []int32, out *Products) {
	if vectorized && isa >= AVX2 {
		sumProductsAVX2(at(leaves.Columns), leaves.Stride, at(positions), len(positions), out)
		return
	}
	for axis := range 3 {
		own := leaves.Columns[axis*leaves.Stride:][:leaves.Stride]
		next := leaves.Columns[(axis+1)%3*leaves.Stride:][:len(own)]
		pivot, nextPivot := own[positions[0]], next[positions[0]]
		var sum, squares, crossed float64
		for _, position := range positions {
			offset := own[position] - pivot
			sum += offset
			squares += float64(offset * offset)
			crossed += float64(offset * (next[position] - nextPivot))
		}
		out.Pivot[axis], out.Sums[axis], out.Squares[axis], out.Crossed[axis] = pivot, sum, squares, crossed
	}
}
