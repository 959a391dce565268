package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
)

// suite is one group of measurements.
type suite struct {
	name string
	run  func(*session) error
}

// session is what the suites share.
type session struct {
	ctx context.Context
	// dir holds scratch files.
	dir string
}

// run runs the suites that are named or, if none is, all the standard ones.
func run(names []string, standard, onRequest []suite) (err error) {
	all := slices.Concat(standard, onRequest)
	for _, name := range names {
		if !slices.ContainsFunc(all, func(s suite) bool { return s.name == name }) {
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
	shared := &session{ctx, dir}
	if *python == "" {
		if *python, err = shared.installPython(); err != nil {
			return err
		}
	}
	for i, s := range all {
		if len(names) == 0 && i < len(standard) || slices.Contains(names, s.name) {
			if err := s.run(shared); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return checkOnly()
}
