package plan

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/params"
)

// IsStdout reports whether a job's key "out" means standard output.
func IsStdout(path string) bool { return path == "" || path == "-" }

// checkOutputs refuses a job whose output would replace an input or another job's
// output. It compares files, not the spellings of their paths.
func checkOutputs(g *Graph, stdin io.Reader, stdout io.Writer) error {
	given := slices.DeleteFunc(g.AllData(), func(d Data) bool { return ProducerOf(d) != nil })
	inputs := inputFiles(g.Pipeline, given, stdin)
	var outputs []atomicfile.Identity
	for i, job := range g.Pipeline.Jobs {
		key, name, target := jobKey(i)+".out", job.Out, atomicfile.Identify(job.Out)
		if job.Out == "" && len(g.feeds(i)) > 0 {
			target = atomicfile.Identity{} // It writes nothing.
		} else if IsStdout(job.Out) {
			name, target = "standard output", atomicfile.IdentifyStream(stdout)
		}
		for earlier, taken := range outputs {
			takeTurns := IsStdout(job.Out) && IsStdout(g.Pipeline.Jobs[earlier].Out)
			if target.Same(taken) && !takeTurns {
				return report.Invalid(key, "%s is also the output of jobs.%d", name, earlier)
			}
		}
		if slices.ContainsFunc(inputs, target.Same) {
			return report.Invalid(key, "%s is one of the inputs; choose another name", name)
		}
		for _, d := range given {
			if !IsStdout(job.Out) && read.Joins(pathOf(d), job.Out) {
				return report.Invalid(key, "%s would be read as one of the files of %s; write it elsewhere", name, pathOf(d))
			}
		}
		outputs = append(outputs, target)
	}
	return nil
}

// inputFiles returns the files of the given data with their sidecars, those that oracles' parameters name, and those in plugins' commands.
func inputFiles(p *config.Pipeline, given []Data, stdin io.Reader) (files []atomicfile.Identity) {
	for _, d := range given {
		if pathOf(d) == "-" {
			files = append(files, atomicfile.IdentifyStream(stdin))
			continue
		}
		for _, path := range read.Files(pathOf(d)) {
			files = append(files, atomicfile.Identify(path))
		}
	}
	for _, oracle := range p.Oracles {
		for _, name := range params.Files(oracle.Kind) {
			path, _ := oracle.With[name].(string)
			files = append(files, atomicfile.Identify(path))
		}
	}
	for _, plugin := range p.Plugins {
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

// checkStdin refuses a second reading of standard input. Oracles share one reading
// of their data, but each job reads its separate queries for itself, unless they are its source's rows.
func checkStdin(jobs []*Job) error {
	var sources, queries []Data
	for _, j := range jobs {
		for _, o := range WithInputs(j.Inputs) {
			if o.Data != nil && !slices.Contains(sources, o.Data) {
				sources = append(sources, o.Data)
			}
		}
		if !j.queriesAreSourceRows() {
			queries = append(queries, j.Queries)
		}
	}
	slices.SortFunc(sources, func(a, b Data) int { return cmp.Compare(a.Name(), b.Name()) })
	readers := slices.DeleteFunc(append(sources, queries...), func(d Data) bool { return pathOf(d) != "-" })
	if len(readers) > 1 {
		return report.Invalid(readers[1].Key()+".path", "standard input can be read only once")
	}
	return nil
}

// FindFiles fails if d is a set of files of different formats. Its error is
// [fs.ErrNotExist] if d is a file or a set that does not exist, and that no job will write.
func FindFiles(d Data) error {
	path := pathOf(d)
	if !IsOnDisk(d) || path == "-" {
		return nil
	}
	if read.IsSet(path) {
		_, err := read.List(path)
		return err
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", path, read.Missing("no such file"))
	}
	return nil
}
