package suites

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
)

// framesSuite times `geohost pairs --by frame`. Many small frames show what a frame costs, and large ones that memory stays flat.
func framesSuite(s *harness.Session) error {
	harness.Heading("The whole pairs command, by frame, through extended XYZ", "frames", "atoms in each", "s", "ms a frame", "peak MB")
	large := max(*harness.Rows/10, 1)
	for _, size := range []struct{ frames, atoms int }{{1000, 100}, {4, large}, {40, large}} {
		in := filepath.Join(s.Dir, "frames.xyz")
		if err := writeTrajectory(in, size.frames, size.atoms); err != nil {
			return err
		}
		command := harness.Geohost("pairs", in, "--by", "frame", "-r", "0.01,0.02", "-o", filepath.Join(s.Dir, "pairs.csv"))
		seconds, err := s.TimeCommand(command...)
		if err != nil {
			return err
		}
		peak, err := s.PeakBytes(command...)
		if err != nil {
			return err
		}
		harness.Row(size.frames, size.atoms, seconds, 1000*seconds/float64(size.frames), peak/1e6)
	}
	return nil
}

// writeTrajectory writes frames of uniform atoms, in a periodic box of about a unit that grows from each to the next.
func writeTrajectory(path string, frames, atoms int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, random := bufio.NewWriter(file), harness.Seeded()
	for frame := range frames {
		side := 1 + float64(frame)/1e4
		_, _ = fmt.Fprintf(out, "%d\nLattice=\"%[2]v 0 0 0 %[2]v 0 0 0 %[2]v\" Properties=species:S:1:pos:R:3\n", atoms, side) // Flush reports a failure.
		for range atoms {
			_, _ = fmt.Fprintf(out, "Ar %.6f %.6f %.6f\n", random.Float64(), random.Float64(), random.Float64())
		}
	}
	return errors.Join(out.Flush(), file.Close())
}
