package harness

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// Script runs one of the Python programs in peers/, and returns the number that it prints.
func (s *Session) Script(name string, args ...string) (number float64, err error) {
	printed, err := s.Output(append([]string{*Python, "bench/peers/" + name}, args...)...)
	if err == nil {
		_, err = fmt.Sscan(string(printed), &number)
	}
	return number, err
}

// Output runs a program with its numeric libraries on one thread, and returns what it prints.
func (s *Session) Output(command ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(s.Ctx, command[0], command[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"), &stderr
	if slices.Contains(kernel.Available(), kernel.AVX512) {
		// An OpenBLAS that is older than the processor would fall back to slow kernels.
		cmd.Env = append(cmd.Env, "OPENBLAS_CORETYPE=SkylakeX")
	}
	printed, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w\n%s", command, err, &stderr)
	}
	return printed, nil
}

// Geohost returns the command that runs geohost with some arguments.
func Geohost(args ...string) []string {
	return append([]string{filepath.Join(*BinDir, "geohost")}, args...)
}

// TimeCommand returns the seconds that the fastest run of a command took.
func (s *Session) TimeCommand(command ...string) (float64, error) {
	return Fastest(func() error {
		_, err := s.Output(command...)
		return err
	})
}

// PeakBytes runs a command and sums the peak resident memory of it and its children, which Linux alone reports.
func (s *Session) PeakBytes(command ...string) (float64, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(s.Ctx, command[0], command[1:]...)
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
			RecordPeaks(strconv.Itoa(cmd.Process.Pid), peaks)
		}
	}
}

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// RecordPeaks ignores errors, as a process may end while it is read.
func RecordPeaks(pid string, peaks map[string]float64) {
	status, _ := os.ReadFile("/proc/" + pid + "/status")
	if match := highWaterMark.FindSubmatch(status); match != nil {
		kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
		peaks[pid] = 1024 * kilobytes
	}
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children")
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			RecordPeaks(child, peaks)
		}
	}
}
