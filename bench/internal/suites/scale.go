package suites

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

const (
	scaleRank = 100
	// scalePiece is how many rows are generated at a time.
	scalePiece = 1 << 20
	// scaleChecks is how many rows' answers are checked against a scan.
	scaleChecks = 4
)

// scaleSuite times `geohost kth` on -n rows and on a hundred times as many. That takes 72 bytes of disk a row.
func scaleSuite(s *harness.Session) error {
	harness.Heading("kth -k 100, from .npy to .npy, uniform 3-D, every row queried",
		"rows", "s", "over the smaller set", "peak MB", "50 bytes a row + 200 MB")
	in, out := filepath.Join(s.Dir, "in.npy"), filepath.Join(s.Dir, "out.npy")
	command := harness.Geohost("kth", in, "-k", strconv.Itoa(scaleRank), "-o", out)
	var small float64
	for _, n := range []int{*harness.Rows, 100 * *harness.Rows} {
		want, err := storeInPieces(in, n)
		if err != nil {
			return err
		}
		start := time.Now()
		peak, err := s.PeakBytes(command...)
		if err != nil {
			return err
		}
		seconds := time.Since(start).Seconds()
		if n == *harness.Rows {
			// Watching the memory costs a short run more than a long one, which would flatter the ratio.
			if seconds, err = timeAfresh(s, command, out); err != nil {
				return err
			}
			small = seconds
		}
		got, err := s.Load(read.Options{Path: out, Cols: []string{"2"}})
		if err != nil {
			return err
		}
		if err := harness.Agree("a scan", want, got.Points.Coords, 1e-12); err != nil {
			return err
		}
		harness.Row(n, seconds, harness.Times(seconds/small), peak/1e6, float64(50*n)/1e6+200)
	}
	return nil
}

// storeInPieces writes n uniform rows without holding them, and returns the k-th distances of the first few.
func storeInPieces(path string, n int) (kth []float64, err error) {
	w, err := write.Create(path, "", nil)
	if err != nil {
		return nil, err
	}
	defer w.Abort()
	var queries sdk.Points
	var nearest [scaleChecks][]float64
	for from, random := 0, harness.Seeded(); from < n; from += scalePiece {
		piece := synth.Uniform.Points(random, min(scalePiece, n-from), 3)
		if from == 0 {
			queries = piece
		}
		for i := range nearest {
			nearest[i] = keepNearest(nearest[i], queries.At(i), piece)
		}
		if err := w.Write(harness.TableOf(piece)); err != nil {
			return nil, err
		}
	}
	for _, squares := range nearest {
		kth = append(kth, math.Sqrt(squares[len(squares)-1]))
	}
	return kth, w.Commit()
}

// keepNearest updates the sorted list of the scaleRank smallest squared distances with those to some more points.
func keepNearest(squares, query []float64, more sdk.Points) []float64 {
	for i := range more.Len() {
		square := squaredGap(query, more.At(i))
		if len(squares) < scaleRank || square < squares[scaleRank-1] {
			at, _ := slices.BinarySearch(squares, square)
			squares = slices.Insert(squares, at, square)[:min(len(squares)+1, scaleRank)]
		}
	}
	return squares
}
