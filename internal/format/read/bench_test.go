package read

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

// BenchmarkAll loads a million rows of three full-precision coordinates.
func BenchmarkAll(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	coords, text := make([]float64, 3e6), append(make([]byte, 0, 64<<20), "x,y,z\n"...)
	for i := range coords {
		coords[i] = rng.Float64()
		text = append(strconv.AppendFloat(text, coords[i], 'f', -1, 64), ",,\n"[i%3])
	}
	for name, content := range map[string]string{"csv": string(text), "npy": npyFile("<f8", false, "1000000, 3", coords)} {
		path := tempFile(b, "points."+name, content)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(content)))
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := loadPath(b, Options{Path: path}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
