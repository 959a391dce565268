// Package config describes pipelines: which data to read, which oracles to open
// on it, and which jobs to run on them. [Load] reads one from a file; a Go
// program may also fill in a [Pipeline] itself. Package host runs it.
//
// The yaml tags give each field's key, in YAML, TOML and JSON alike.
package config

import "github.com/geohost/geohost/sdk"

// Pipeline is a graph of named data and oracles, and the jobs to run on it.
type Pipeline struct {
	// Threads caps each plugin's threads; 0 means one for each core.
	Threads int `yaml:"threads,omitempty"`
	// LogLevel is trace, debug, info, warn, error or off.
	LogLevel string `yaml:"log_level,omitempty"`
	// PluginTimeout is the seconds that a plugin may stay silent during a call; 0 means 600.
	PluginTimeout float64 `yaml:"plugin_timeout,omitempty"`
	// PluginDirs are searched for plugins before the usual places.
	PluginDirs []string `yaml:"plugin_dirs,omitempty,flow"`

	Plugins map[string]Plugin `yaml:"plugins,omitempty"`
	Data    map[string]Data   `yaml:"data,omitempty"`
	Oracles map[string]Oracle `yaml:"oracles,omitempty"`
	// Jobs run in order, but each after those whose results it needs.
	Jobs []Job `yaml:"jobs,omitempty"`
}

// Plugin says how to start a plugin that is not simply found by its name.
type Plugin struct {
	// Command is the program and its arguments. If it is empty, the plugin is found by name.
	Command []string `yaml:"command,omitempty,flow"`
	// Dir is the folder that Command runs in.
	Dir string `yaml:"dir,omitempty"`
	// SHA256, if set, is the checksum that the plugin must have, in hexadecimal.
	SHA256 string `yaml:"sha256,omitempty"`
}

// Data is a table of points: a file, or points given in place.
type Data struct {
	// Path names a file of data or a saved oracle, or is "-" for standard input.
	Path string `yaml:"path,omitempty"`
	// Job stands in for a file. It is the name of the job whose result these rows are.
	Job string `yaml:"job,omitempty"`
	// Points stands in for a file. Only Cols, Metric, SphereRadius, Box and Units apply to it.
	Points [][]float64 `yaml:"points,omitempty,flow"`
	// Items is Points for a Go program: columns in memory, which may have weights, radii and
	// row numbers. It has no key. The host never changes it, and reads it until it is closed.
	Items *sdk.Items `yaml:"-"`
	// Columns, which has no key either, gives Items named columns, with a cell for each item. Unless it is nil, the
	// items are read as a file's rows are: they have no row numbers of their own, and the keys that name columns apply.
	Columns sdk.Table `yaml:"-"`

	// Cols names the coordinates; Drop names columns that are not.
	Cols []string `yaml:"cols,omitempty,flow"`
	Drop []string `yaml:"drop,omitempty,flow"`
	// Keep names columns to copy to the output where these rows are the queries.
	Keep []string `yaml:"keep,omitempty,flow"`
	// KeepNeighbor names columns to copy where these rows are the neighbours.
	KeepNeighbor []string `yaml:"keep_neighbor,omitempty,flow"`
	WeightCol    string   `yaml:"weight_col,omitempty"`
	RadiusCol    string   `yaml:"radius_col,omitempty"`
	// Filter is a condition on the columns. Only the rows for which it holds take part, and they keep their numbers.
	Filter string `yaml:"filter,omitempty"`
	// By names the columns that split the rows into groups. Each group is a set of its own, and a query sees only
	// its own group. Separate queries are grouped by the columns of the same names, unless they name others here.
	By []string `yaml:"by,omitempty,flow"`

	// Metric is euclidean, manhattan, chebyshev, geo or sky, or empty to go by the columns' names.
	Metric       string  `yaml:"metric,omitempty"`
	SphereRadius float64 `yaml:"sphere_radius,omitempty"`
	// Box makes space periodic, under any metric but geo and sky.
	Box Box `yaml:"box,omitempty,flow"`
	// Units, such as "m" or "arcsec", is the unit of distances and radii under geo and sky.
	Units string `yaml:"units,omitempty"`

	// InputFormat, such as "jsonl", stands in for the file's extension.
	InputFormat string `yaml:"input_format,omitempty"`
	// Frame picks one frame of a trajectory, from 0. A file of several frames needs it, or else "frame" in By.
	Frame *int `yaml:"frame,omitempty"`
	// SkipInvalid drops bad rows, and keeps the numbers of the rest.
	SkipInvalid bool `yaml:"skip_invalid,omitempty"`
	// Delimiter, Header, Decimal and Encoding settle how a text file is laid out; empty means detect.
	Delimiter string `yaml:"delimiter,omitempty"`
	Header    string `yaml:"header,omitempty"`
	Decimal   string `yaml:"decimal,omitempty"`
	Encoding  string `yaml:"encoding,omitempty"`
}

// Oracle says how to open an oracle: from data, from other oracles, or from nothing.
type Oracle struct {
	// Kind is plugin.kind, such as "points.index". With Data it defaults to an index, or to the kind of a saved file.
	Kind string `yaml:"kind,omitempty"`
	// Data names an entry of [Pipeline].Data.
	Data string `yaml:"data,omitempty"`
	// From names entries of [Pipeline].Oracles.
	From []string `yaml:"from,omitempty,flow"`
	// With holds the kind's parameters, as values or as text to parse.
	With map[string]any `yaml:"with,omitempty,flow"`
	// Units converts the distances of an oracle on a sphere, such as a remote one, to another unit.
	Units string `yaml:"units,omitempty"`
	// Open, which has no key, is an oracle of this Kind that is open already, such as another
	// host's. It takes the place of all the other fields, and the host never closes it.
	Open sdk.Oracle `yaml:"-"`
	// OpenedFrom, which has no key, may give the data that Open was opened from. It is read only if a parameter names its columns.
	OpenedFrom *Data `yaml:"-"`
}

// Job yields one table.
type Job struct {
	// Name lets an entry of [Pipeline].Data refer to the job's result.
	Name string `yaml:"name,omitempty"`
	// Op is kth, knn, within, count, pairs, save, verify, plot, or an algorithm's kind.
	Op string `yaml:"op"`
	// Oracle names the oracle to ask. From takes its place for an algorithm that takes several.
	Oracle string   `yaml:"oracle,omitempty"`
	From   []string `yaml:"from,omitempty,flow"`
	// Queries names an entry of [Pipeline].Data. By default the oracle's own rows are the queries.
	Queries string `yaml:"queries,omitempty"`
	// With holds the op's parameters, as values or as text to parse.
	With map[string]any `yaml:"with,omitempty,flow"`
	// Verify is how many answers of the job's oracle to check against a linear scan.
	Verify int `yaml:"verify,omitempty"`
	// Against names the entry of [Pipeline].Data to scan. By default it is what the oracle came from.
	Against string `yaml:"against,omitempty"`
	// Where is an expression. Only the result's rows for which it holds are kept.
	Where string `yaml:"where,omitempty"`
	// Select chooses the result's columns and their order. An entry is a column's name, or "new=old" to rename it.
	// With Rows, it chooses the columns that are added.
	Select []string `yaml:"select,omitempty,flow"`
	// Rows puts the rows that the result is about, with all their columns, before the result's columns.
	Rows bool `yaml:"rows,omitempty"`
	// RowsOnly is like Rows, but leaves the result's columns out.
	RowsOnly bool `yaml:"rows_only,omitempty"`
	// Out names the output file. If it is empty or "-", results go to standard output.
	Out string `yaml:"out,omitempty"`
	// Format overrides the format that Out's extension implies.
	Format string `yaml:"format,omitempty"`
	// NoFormulaGuard writes text that starts like a spreadsheet's formula as it is, without a leading apostrophe.
	NoFormulaGuard bool `yaml:"no_formula_guard,omitempty"`
}

// KeyError is an error that one key of a pipeline is to blame for.
type KeyError struct {
	// Key is the path to the key, such as "jobs.0.with.k".
	Key string
	Err error
}

func (e *KeyError) Error() string { return e.Key + ": " + e.Err.Error() }

// Unwrap returns e.Err.
func (e *KeyError) Unwrap() error { return e.Err }

func invalid(key, format string, args ...any) error {
	return &KeyError{Key: key, Err: sdk.Errorf(sdk.ErrInvalid, format, args...)}
}
