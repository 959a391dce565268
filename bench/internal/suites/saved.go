package suites

import (
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/sdk"
)

// savedIndex times the commands that save an index and first query it.
func savedIndex(s *harness.Session, data sdk.Points) error {
	in, err := s.Store("in.npy", data)
	if err != nil {
		return err
	}
	file := filepath.Join(s.Dir, "index.geo")
	build, err := s.TimeCommand(harness.Geohost("build", in, "-o", file)...)
	if err != nil {
		return err
	}
	first, err := s.TimeCommand(harness.Geohost("kth", file, "-k", "1000", "--at", "0.5,0.5")...)
	harness.Heading("A saved index, whole commands: s", "rows", "build", "first query", "share")
	harness.Row(data.Len(), build, first, first/build)
	return err
}
