package host

import (
	"slices"
	"sync"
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
	stats := Stats{Stages: h.clock.snapshot()}
	for _, node := range h.opened {
		stats.Oracles = append(stats.Oracles, OracleStats{
			Name: node.name, Kind: node.spec.Kind, Info: node.oracle.Info(), Probes: wire.Probes(node.oracle),
		})
	}
	return stats
}

// clock collects the stages' times from any goroutine.
type clock struct {
	mu     sync.Mutex
	stages []Stage
}

func (c *clock) add(name string, spent time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stages = append(c.stages, Stage{Name: name, Time: spent})
}

// start begins a stage, and returns the function that ends it.
func (c *clock) start(name string) (stop func()) {
	began := time.Now()
	return func() { c.add(name, time.Since(began)) }
}

func (c *clock) snapshot() []Stage {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.stages)
}
