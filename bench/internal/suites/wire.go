package suites

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// wireSuite measures what a plugin's process adds to a large batch and to a tiny command.
func wireSuite(s *harness.Session) error {
	w := harness.Generated(synth.Uniform, *harness.Rows, 2)
	spec := func(name string) launch.Spec {
		return launch.Spec{Name: name, Command: []string{filepath.Join(*harness.BinDir, "geohost-plugin-"+name)}}
	}
	process, err := launch.Start(s.Ctx, spec("points"))
	if err != nil {
		return err
	}
	defer func() { _ = process.Close() }()
	var micros [2]float64
	for i, plugin := range []sdk.Plugin{points.Plugin(), process.Plugin()} {
		data := w.Data
		data.Points.Coords = slices.Clone(data.Points.Coords)
		index, err := plugin.Oracles[0].Open(s.Ctx, sdk.OpenRequest{Data: data})
		if err == nil {
			micros[i], _, err = s.TimeKth(index, w.Queries, 1000, 0)
		}
		if err != nil {
			return err
		}
	}
	tiny, err := s.Store("tiny.csv", w.Data.Points.Slice(0, 10))
	bare, bareErr := harness.Fastest(func() error {
		process, err := launch.Start(s.Ctx, spec("fractal"))
		if err != nil {
			return err
		}
		return process.Close()
	})
	whole, wholeErr := s.TimeCommand(harness.Geohost("kth", tiny, "-k", "2")...)
	harness.Heading("The wire", "us a query in-process", "through a plugin", "ratio", "a bare plugin's start, ms", "a tiny command", "twice that + 20")
	harness.Row(micros[0], micros[1], harness.Times(micros[1]/micros[0]), bare*1e3, whole*1e3, 2*bare*1e3+20)
	return errors.Join(err, bareErr, wholeErr)
}

// serveSuite keeps 32 clients asking a server on loopback for a minute.
func serveSuite(s *harness.Session) error {
	const clients, batch, duration = 32, 100, time.Minute
	w := harness.Generated(synth.Uniform, *harness.Rows, 2)
	in, err := s.Store("in.npy", w.Data.Points)
	pipeline := filepath.Join(s.Dir, "serve.yaml")
	if err := errors.Join(err, os.WriteFile(pipeline, fmt.Appendf(nil, "data: {d: {path: %q}}\noracles: {set: {data: d}}", in), 0o600)); err != nil {
		return err
	}
	command := harness.Geohost("serve", pipeline, "--listen", "127.0.0.1:0")
	server := exec.CommandContext(s.Ctx, command[0], command[1:]...)
	notes, err := server.StderrPipe()
	if err := errors.Join(err, server.Start()); err != nil {
		return err
	}
	defer func() { _, _ = server.Process.Signal(syscall.SIGTERM), server.Wait() }()
	var address string
	for lines := bufio.NewScanner(notes); address == "" && lines.Scan(); {
		_, address, _ = strings.Cut(lines.Text(), "serving on ")
	}
	var workers sync.WaitGroup
	latencies, failures, end := make([][]float64, clients), make([]error, clients), time.Now().Add(duration)
	for client := range clients {
		workers.Go(func() {
			oracle, err := remote.Plugin().Oracles[0].Open(s.Ctx, sdk.OpenRequest{Params: sdk.Params{"address": address, "oracle": "set"}})
			for i := client; err == nil && time.Now().Before(end); i += clients {
				from, began := i*batch%(*harness.Rows-batch), time.Now()
				_, err = sdk.Kth(s.Ctx, oracle, sdk.KthRequest{Queries: w.Queries.Slice(from, from+batch), K: sdk.Ranks(1000)})
				latencies[client] = append(latencies[client], time.Since(began).Seconds())
			}
			failures[client] = err
		})
	}
	var peaks [2]float64
	for i := range peaks {
		time.Sleep(duration / 2)
		each := map[string]float64{}
		harness.RecordPeaks(strconv.Itoa(server.Process.Pid), each)
		for _, peak := range each {
			peaks[i] += peak / 1e6
		}
	}
	workers.Wait()
	if err := errors.Join(failures...); err != nil {
		return err
	}
	all := slices.Sorted(slices.Values(slices.Concat(latencies...)))
	harness.Heading("serve: 32 clients, batches of 100 at k = 1,000", "queries a second", "99th percentile, ms", "peak MB at 30 s", "at 60 s")
	harness.Row(float64(len(all)*batch)/duration.Seconds(), all[len(all)*99/100]*1e3, peaks[0], peaks[1])
	return nil
}
