package suites

import (
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

const (
	cleanRank, cleanSigma = "20", "2"
	pclProgram            = "pcl_outlier_removal"
	// pclSlack is the share of rows that PCL may decide otherwise. It works in float32, so a mean distance within about
	// 1e-6 of the threshold, relatively, may fall on either side, and fewer than one row in 100,000 is so near.
	pclSlack = 1e-5
)

// cleanSuite times `geohost clean`, from file to file on all cores, against PCL's tool and a SciPy script.
func cleanSuite(s *harness.Session) error {
	harness.Heading(fmt.Sprintf("The whole clean command, uniform 3-D, %d rows, k = %s, sigma = %s", *harness.Rows, cleanRank, cleanSigma),
		"peer", "files", "geohost, s", "peer, s", "lead", "rows removed", "rows that differ")
	cloud := synth.Uniform.Points(harness.Seeded(), *harness.Rows, 3)
	in, err := s.Store("in.npy", cloud)
	if err != nil {
		return err
	}
	out := filepath.Join(s.Dir, "peer.npy")
	if err := compareCleaning(s, "SciPy script", in, out, 0, *harness.Python, "bench/peers/clean.py", in, cleanRank, cleanSigma, out); err != nil {
		return err
	}
	if _, absent := exec.LookPath(pclProgram); absent != nil {
		harness.Row(pclProgram, "not installed", "", "", "", "", "")
		return nil
	}
	in, out = filepath.Join(s.Dir, "in.pcd"), filepath.Join(s.Dir, "peer.pcd")
	if err := storePCD(in, cloud); err != nil {
		return err
	}
	return compareCleaning(s, pclProgram, in, out, int(pclSlack*float64(*harness.Rows))+1,
		pclProgram, in, out, "-method", "statistical", "-mean_k", cleanRank, "-std_dev_mul", cleanSigma)
}

// compareCleaning times geohost and a peer's command on one file, and fails if they differ on more than slack rows.
func compareCleaning(s *harness.Session, peer, in, peerOut string, slack int, command ...string) error {
	out := filepath.Join(s.Dir, "out"+filepath.Ext(in))
	ours, err := timeAfresh(s, harness.Geohost("clean", in, "-k", cleanRank, "--sigma", cleanSigma, "-o", out), out)
	if err != nil {
		return err
	}
	theirs, err := timeAfresh(s, command, peerOut)
	if err != nil {
		return err
	}
	got, err := s.Load(read.Options{Path: out})
	if err != nil {
		return err
	}
	want, err := s.Load(read.Options{Path: peerOut})
	if err != nil {
		return err
	}
	differing := unmatched(got.Points, want.Points)
	if differing > slack {
		return fmt.Errorf("%s and geohost differ on %d rows", peer, differing)
	}
	harness.Row(peer, filepath.Ext(in), ours, theirs, harness.Times(theirs/ours), *harness.Rows-got.Points.Len(), differing)
	return nil
}

// unmatched counts the 3-D points that only one of two sets has.
func unmatched(a, b sdk.Points) (count int) {
	surplus := map[[3]float64]int{}
	for i := range a.Len() {
		surplus[[3]float64(a.At(i))]++
	}
	for i := range b.Len() {
		surplus[[3]float64(b.At(i))]--
	}
	for _, n := range surplus {
		count += max(n, -n)
	}
	return count
}

// storePCD writes 3-D points in float32, the only type that PCL takes for coordinates.
func storePCD(path string, points sdk.Points) error {
	const header = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH %[1]d\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS %[1]d\nDATA binary\n"
	narrow := make([]float32, len(points.Coords))
	for i, x := range points.Coords {
		narrow[i] = float32(x)
	}
	content, err := binary.Append(fmt.Appendf(nil, header, points.Len()), binary.LittleEndian, narrow)
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o600)
}
