//go:build !amd64 || purego

package kernel

// These let cut.go compile. It never reaches them without AVX2.
var (
	encodeAVX2                     func(keys *float64, count int, lo, scale float64, codes *byte)
	bisectAVX2                     func(codes *byte, count, rank int, under, undecided *uint32) int
	compareAVX2                    func(keys *float64, count int, pivot float64, under, same *uint32)
	separate32AVX2, separate64AVX2 func(marks *uint32, values *byte, count int, to *byte, length int) int
)
