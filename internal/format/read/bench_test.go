package read_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

// BenchmarkAll loads a million rows of three full-precision coordinates.
func BenchmarkAll(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	coords, text := make([]float64, 3e6), append(make([]byte, 0, 64<<20), "x,y,z\n"...)
	for i := range coords {
		coords[i] = rng.Float64()
		text = append(strconv.AppendFloat(text, coords[i], 'f', -1, 64), ",,\n"[i%3])
	}
	for name, content := range map[string]string{"csv": string(text), "npy": readtest.NPYFile("<f8", false, "1000000, 3", coords)} {
		path := readtest.TempFile(b, "points."+name, content)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(content)))
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := readtest.LoadPath(b, read.Options{Path: path}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
