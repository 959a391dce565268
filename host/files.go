package host

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// checkPaths refuses a job whose output would replace an input or another job's output.
func (h *Host) checkPaths() error {
	written := map[string]int{}
	for i, job := range h.pipeline.Jobs {
		if isStdout(job.Out) {
			continue
		}
		key := fmt.Sprintf("jobs.%d.out", i)
		path, err := filepath.Abs(job.Out)
		if err != nil {
			return blame(key, err)
		}
		if earlier, taken := written[path]; taken {
			return invalid(key, "%s is also the output of jobs.%d", job.Out, earlier)
		}
		written[path] = i
		if h.isInput(path) {
			return invalid(key, "%s is one of the inputs; choose another name", job.Out)
		}
	}
	return nil
}

func isStdout(path string) bool { return path == "" || path == "-" }

// isInput sees through links, and through standard input that comes from a file.
func (h *Host) isInput(path string) bool {
	output, err := os.Stat(path)
	if err != nil || !output.Mode().IsRegular() {
		return false
	}
	for _, data := range h.pipeline.Data {
		input, err := os.Stat(data.Path)
		if stdin, ok := h.options.Stdin.(*os.File); ok && data.Path == "-" {
			input, err = stdin.Stat()
		}
		if err == nil && os.SameFile(input, output) {
			return true
		}
	}
	return false
}

// checkKeep refuses kept text for a format that holds only numbers.
func (h *Host) checkKeep(j *job) error {
	name := j.spec.Queries
	if j.own != nil {
		name = j.own.spec.Data
	}
	if len(h.pipeline.Data[name].Keep) > 0 && j.format() == "npy" {
		return invalid("data."+name+".keep", "kept columns are text, but .npy holds only numbers; write .csv instead")
	}
	return nil
}

// checkInputs refuses a query file that is missing, and a second reading of standard input.
func (h *Host) checkInputs(jobs []*job) error {
	reads := slices.Sorted(maps.Keys(h.sources))
	for _, j := range jobs {
		if j.spec.Queries != "" && j.own == nil {
			reads = append(reads, j.spec.Queries)
		}
	}
	stdinTaken := false
	for _, name := range reads {
		switch key, path := "data."+name+".path", h.pipeline.Data[name].Path; {
		case path == "-" && stdinTaken:
			return invalid(key, "standard input can be read only once")
		case path == "-":
			stdinTaken = true
		case path != "" && h.sources[name] == nil:
			if _, err := os.Stat(path); os.IsNotExist(err) {
				return invalid(key, "%s: no such file", path)
			}
		}
	}
	return nil
}
