// Package harness holds what the benchmark's suites share: the flags, data sets, timing, the
// installing and running of peers, and the tables and charts of results.
package harness

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
)

// Suite is one group of measurements.
type Suite struct {
	Name string
	Run  func(*Session) error
}

// Session is what the suites share.
type Session struct {
	Ctx context.Context
	// Dir holds scratch files.
	Dir string
}

// Run runs the suites that are named or, if none is, all the standard ones.
func Run(names []string, standard, onRequest []Suite) (err error) {
	all := slices.Concat(standard, onRequest)
	for _, name := range names {
		if !slices.ContainsFunc(all, func(s Suite) bool { return s.Name == name }) {
			return fmt.Errorf("there is no suite %q", name)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "geohost-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	shared := &Session{ctx, dir}
	if *Python == "" {
		if *Python, err = shared.installPython(); err != nil {
			return err
		}
	}
	for i, s := range all {
		if len(names) == 0 && i < len(standard) || slices.Contains(names, s.Name) {
			if err := s.Run(shared); err != nil {
				return fmt.Errorf("%s: %w", s.Name, err)
			}
		}
	}
	return checkOnly()
}
