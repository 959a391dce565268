package host

import (
	"time"

	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// Stats tells what a host has done.
type Stats struct {
	// Stages may overlap: plugins start while data is being read.
	Stages  []Stage
	Oracles []OracleStats
}

// Stage is the wall time of one part of the work, such as "read towns".
type Stage struct {
	Name string
	Time time.Duration
}

// OracleStats describes an open oracle.
type OracleStats struct {
	Name, Kind string
	Info       sdk.Info
	// Probes counts the queries sent to it. It is 0 for an oracle in this process.
	Probes int64
}

// Stats returns the stages so far, and the oracles that are still open.
func (h *Host) Stats() Stats {
	var stats Stats
	for _, step := range h.runner.Clock.Steps() {
		stats.Stages = append(stats.Stages, Stage(step))
	}
	for _, o := range h.runner.Oracles.All() {
		oracle := h.runner.Oracles.Get(o)
		stats.Oracles = append(stats.Oracles, OracleStats{Name: o.Name, Kind: o.Kind, Info: oracle.Info(), Probes: wire.Probes(oracle)})
	}
	return stats
}
