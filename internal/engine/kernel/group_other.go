//go:build !amd64 || purego

package kernel

// These let the dispatch compile. It never reaches them, as vectorized is false.
var (
	measureChildren2AVX2, measureChildren3AVX2 func(g *Group, boxes *float64, c *Children)
	pickChildAVX2                              func(g *Group, c *Children)
	measureLeaf2AVX2, measureLeaf3AVX2         func(g *Group, columns *float64, strideBytes int)
	keepFewAVX2                                func(g *Group, kth *Vector)
	keepManyAVX2                               func(g *Group, kth, lastBlock *Vector)
)
