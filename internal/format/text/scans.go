package text

import (
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/trajectory"
)

// scanStart is a line of a PTS file that announces how many points the next scan has.
type scanStart struct {
	points int64
	// row is how many rows of its block come before it, and offset is its start in the block's text.
	row, offset int
}

// scanCount returns the number of points that the latest record announces, if it starts a scan.
func (s *splitter) scanCount() (int64, bool) {
	if !s.hasScans || len(s.fields) != 1 {
		return 0, false
	}
	return trajectory.Count(s.fields[0])
}

// checkScans makes sure that each scan of the current block starts where the one before it ends.
// A lone number anywhere else is a broken row.
func (d *decoder) checkScans() error {
	for _, scan := range d.current.scans {
		row := d.seenRows + int64(scan.row)
		if row != d.scanEnd {
			const problem = "the line holds one number, as if a scan started, but it comes after %d points and the counts above it announce %d"
			return decode.FaultAt(d.current.place(d.dialect, scan.offset), problem, row, d.scanEnd)
		}
		d.scanEnd += scan.points
	}
	return nil
}
