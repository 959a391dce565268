package host

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/params"
)

// checkPaths refuses a job whose output would replace an input or another job's
// output. It compares files, not the spellings of their paths.
func (h *Host) checkPaths() error {
	inputs := h.inputFiles()
	var outputs []atomicfile.Identity
	for i, job := range h.pipeline.Jobs {
		key, name, output := jobKey(i)+".out", job.Out, atomicfile.Identify(job.Out)
		if r := h.results[h.jobName(i)]; job.Out == "" && r != nil && len(r.users) > 0 {
			output = atomicfile.Identity{} // It writes nothing.
		} else if isStdout(job.Out) {
			name, output = "standard output", atomicfile.IdentifyStream(h.options.Stdout)
		}
		for earlier, taken := range outputs {
			takeTurns := isStdout(job.Out) && isStdout(h.pipeline.Jobs[earlier].Out)
			if output.Same(taken) && !takeTurns {
				return report.Invalid(key, "%s is also the output of jobs.%d", name, earlier)
			}
		}
		if slices.ContainsFunc(inputs, output.Same) {
			return report.Invalid(key, "%s is one of the inputs; choose another name", name)
		}
		if set := h.setJoinedBy(job.Out); set != "" {
			return report.Invalid(key, "%s would be read as one of the files of %s; write it elsewhere", name, set)
		}
		outputs = append(outputs, output)
	}
	return nil
}

// setJoinedBy returns the first folder or glob of the pipeline's data that an output would become a part of, or "".
func (h *Host) setJoinedBy(out string) string {
	for _, name := range slices.Sorted(maps.Keys(h.pipeline.Data)) {
		if data := h.pipeline.Data[name]; data.Job == "" && !isStdout(out) && read.Joins(data.Path, out) {
			return data.Path
		}
	}
	return ""
}

func isStdout(path string) bool { return path == "" || path == "-" }

// inputFiles returns the data with its sidecars, the files that oracles' parameters name, and those in plugins' commands.
func (h *Host) inputFiles() (files []atomicfile.Identity) {
	for _, data := range h.pipeline.Data {
		if data.Job != "" {
			continue
		}
		if data.Path == "-" {
			files = append(files, atomicfile.IdentifyStream(h.options.Stdin))
			continue
		}
		for _, path := range read.Files(data.Path) {
			files = append(files, atomicfile.Identify(path))
		}
	}
	for _, oracle := range h.pipeline.Oracles {
		for _, name := range params.Files(oracle.Kind) {
			path, _ := oracle.With[name].(string)
			files = append(files, atomicfile.Identify(path))
		}
	}
	for _, plugin := range h.pipeline.Plugins {
		for _, word := range plugin.Command {
			if plugin.Dir != "" && !filepath.IsAbs(word) {
				word = plugin.Dir + string(filepath.Separator) + word
			}
			// Only its existence tells that a word is a path.
			if _, err := os.Stat(word); err == nil {
				files = append(files, atomicfile.Identify(word))
			}
		}
	}
	return files
}

// checkKeep refuses the kept columns of a file of text for a format that holds only numbers. Those of other files may be numbers.
func (h *Host) checkKeep(j *job) error {
	name := j.queryData()
	data := h.pipeline.Data[name]
	_, extension := decode.Stem(data.Path)
	areText := len(data.Keep) > 0 && slices.Contains([]string{".csv", ".tsv", ".txt"}, extension)
	if areText && !j.writesRows() && write.FormatOf(j.spec.Out, j.spec.Format) == "npy" {
		return report.Invalid("data."+name+".keep", "kept columns are text, but .npy holds only numbers; write .csv instead")
	}
	return nil
}

// checkInputs refuses a second reading of standard input.
func (h *Host) checkInputs(jobs []*job) error {
	var sources, queries []string
	for _, j := range jobs {
		for _, node := range withInputs(j.inputs) {
			sources = append(sources, node.spec.Data)
		}
		if j.own == nil {
			queries = append(queries, j.spec.Queries)
		}
	}
	slices.Sort(sources)
	stdinTaken := false
	for _, name := range append(slices.Compact(sources), queries...) {
		if h.pipeline.Data[name].Path != "-" {
			continue
		}
		if stdinTaken {
			return report.Invalid("data."+name+".path", "standard input can be read only once")
		}
		stdinTaken = true
	}
	return nil
}

// checkQueryFiles refuses files of queries that are missing or unlike, before any oracle is built in vain.
func (h *Host) checkQueryFiles(jobs []*job) error {
	for _, j := range jobs {
		name := j.spec.Queries
		if j.own != nil || h.sources[name] != nil {
			continue
		}
		if err := h.findFiles(name); err != nil {
			return report.Invalid("data."+name+".path", "%v", err)
		}
	}
	return nil
}

// findFiles fails if the named data is a set of unlike files. Its error is
// [fs.ErrNotExist] if the data is a file or a set that does not exist, and that no job will write.
func (h *Host) findFiles(name string) error {
	data := h.pipeline.Data[name]
	if data.Path == "" || data.Path == "-" || data.Job != "" {
		return nil
	}
	if read.IsSet(data.Path) {
		_, err := read.List(data.Path)
		return err
	}
	if _, err := os.Stat(data.Path); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", data.Path, read.Missing("no such file"))
	}
	return nil
}
