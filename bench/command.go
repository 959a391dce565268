package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
)

// commandSuite times `geohost kth`, from .npy to .npy on all cores, against a script that does the same with SciPy.
func commandSuite(s *session) error {
	heading("The whole command, uniform 2-D, every row queried",
		"rows", "k", "geohost, s", "SciPy script, s", "lead", "over the smaller set", "peak MB", "4 x coordinates + 150 MB")
	small := map[int]float64{}
	for _, n := range []int{*rows, 10 * *rows} {
		data := synth.Uniform.Points(seeded(), n, 2)
		in, err := s.store("in.npy", data)
		if err != nil {
			return err
		}
		for _, k := range []int{1, 1000} {
			out := filepath.Join(s.dir, "out.npy")
			command := geohost("kth", in, "-k", strconv.Itoa(k), "-o", out)
			ours, err := s.timeCommand(command...)
			if err != nil {
				return err
			}
			peak, err := s.peakBytes(command...)
			if err != nil {
				return err
			}
			cells := []any{n, k, ours, "", "", times(ours / small[k]), peak / 1e6, float64(4*8*len(data.Coords))/1e6 + 150}
			if n == *rows {
				theirs, err := s.scipyScript(in, k, out)
				if err != nil {
					return err
				}
				small[k], cells[3], cells[4], cells[5] = ours, theirs, times(theirs/ours), ""
			}
			row(cells...)
		}
	}
	return nil
}

// scipyScript times the script, and checks its answers against geohost's output. At large k
// it queries a share of the rows, and the time of the rest is added in proportion.
func (s *session) scipyScript(in string, k int, ours string) (float64, error) {
	out := filepath.Join(s.dir, "scipy.npy")
	var skipped float64
	seconds, err := fastest(func() (err error) {
		skipped, err = s.script("scipy_kth.py", in, strconv.Itoa(k), out, strconv.Itoa(max(k/40, 1)))
		return err
	})
	if err != nil {
		return 0, err
	}
	theirs, err := s.load(read.Options{Path: out})
	if err != nil {
		return 0, err
	}
	distances, err := s.load(read.Options{Path: ours, Cols: []string{"2"}})
	if err != nil {
		return 0, err
	}
	return seconds + skipped, agree("the SciPy script", column(theirs.Points, 0), distances.Points.Coords, 1e-12)
}

func geohost(args ...string) []string {
	return append([]string{filepath.Join(*binDir, "geohost")}, args...)
}

func (s *session) timeCommand(command ...string) (float64, error) {
	return fastest(func() error {
		_, err := s.output(command...)
		return err
	})
}

// peakBytes runs a command and sums the peak resident memory of it and its children, which Linux alone reports.
func (s *session) peakBytes(command ...string) (float64, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(s.ctx, command[0], command[1:]...)
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	done, peaks := make(chan error), map[string]float64{}
	go func() { done <- cmd.Wait() }()
	for {
		select {
		case err := <-done:
			if err != nil {
				return 0, fmt.Errorf("%v: %w\n%s", command, err, &stderr)
			}
			total := 0.0
			for _, peak := range peaks {
				total += peak
			}
			return total, nil
		case <-time.After(2 * time.Millisecond):
			recordPeaks(strconv.Itoa(cmd.Process.Pid), peaks)
		}
	}
}

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// recordPeaks ignores errors, as a process may end while it is read.
func recordPeaks(pid string, peaks map[string]float64) {
	status, _ := os.ReadFile("/proc/" + pid + "/status")
	if match := highWaterMark.FindSubmatch(status); match != nil {
		kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
		peaks[pid] = 1024 * kilobytes
	}
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children")
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			recordPeaks(child, peaks)
		}
	}
}
