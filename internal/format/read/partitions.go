package read

import (
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/temporal"
)

// This file reads partitions: folders named KEY=VALUE, in which Hive, Spark, Arrow and DuckDB store a column's value for all the rows below.

// nullPartition is the value that stands for a null.
const nullPartition = "__HIVE_DEFAULT_PARTITION__"

// tableLogs are the folders in which Delta Lake and Hudi record which of a table's files are current.
var tableLogs = []string{"_delta_log", ".hoodie"}

// parsePartition returns the key and the value in a folder's name, with their escapes undone.
func parsePartition(name string) (key, value string, ok bool) {
	key, value, ok = strings.Cut(name, "=")
	if value == nullPartition {
		return unescape(key), decode.Null, key != ""
	}
	return unescape(key), unescape(value), ok && key != ""
}

func isPartition(folder string) bool {
	_, _, ok := parsePartition(filepath.Base(folder))
	return ok
}

// unescape undoes percent-encoding. It leaves text that is not so encoded as it is.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	text, _ = decode.FromCodePage(text)
	return text
}

// partitionsOf returns the keys in a path of folders, in order, and the innermost value of each.
func partitionsOf(folders string) (keys []string, values map[string]string) {
	values = map[string]string{}
	for name := range strings.SplitSeq(filepath.ToSlash(folders), "/") {
		if key, value, ok := parsePartition(name); ok {
			keys, values[strings.ToLower(key)] = append(keys, key), value
		}
	}
	return keys, values
}

// enterPartitions replaces each path that is a partition by what that holds, at any depth, and sorts them all.
func enterPartitions(paths []string) (entered []string, err error) {
	for _, path := range paths {
		// Links are not followed, as they may form a loop.
		if info, err := os.Lstat(path); err != nil || !info.IsDir() || !isPartition(path) {
			entered = append(entered, path)
			continue
		}
		for _, log := range tableLogs {
			if log := filepath.Join(filepath.Dir(path), log); isFolder(log) {
				return nil, decode.Invalid("only %s tells which of its files are current; export the table as plain Parquet", log)
			}
		}
		inside, err := matchIn(path, "*")
		if err == nil {
			inside, err = enterPartitions(inside)
		}
		if err != nil {
			return nil, err
		}
		entered = append(entered, inside...)
	}
	slices.Sort(entered)
	return entered, nil
}

// partitionFields returns a field for each key in the files' paths that is no column of the files themselves.
// A key within root, the folder that the user named, counts only if the user mentions it too.
func (s *fileSet) partitionFields(root string) (fields []decode.Field) {
	mentioned := s.opts.decoding().Mentioned
	for _, f := range s.all {
		folders, _ := filepath.Split(f.path)
		keys, _ := partitionsOf(folders)
		below, _ := partitionsOf(strings.TrimPrefix(folders, root))
		for _, key := range keys {
			isWanted := slices.Contains(below, key) || hasName(mentioned, key)
			if isWanted && !hasField(s.schema.Fields, key) && !hasField(fields, key) {
				fields = append(fields, decode.Field{Name: key, Type: s.partitionType(key), FromFolders: true})
			}
		}
	}
	return fields
}

// markStoredKeys marks a column as an identifier if it repeats a partition key, as in files from
// Polars, so that it is not guessed to be a coordinate.
func (s *fileSet) markStoredKeys() {
	_, values := partitionsOf(filepath.Dir(s.first))
	for i, field := range s.schema.Fields {
		value, isKey := values[strings.ToLower(field.Name)]
		differs := func(cell string) bool { return cell != value }
		if isKey && len(field.Sample) > 0 && !slices.ContainsFunc(field.Sample, differs) {
			s.schema.Fields[i].Identifier = true
		}
	}
}

func hasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(strings.TrimSpace(other), name) })
}

func hasField(fields []decode.Field, name string) bool {
	return slices.ContainsFunc(fields, func(f decode.Field) bool { return strings.EqualFold(f.Name, name) })
}

// partitionType returns the type that fits all the values of a key.
func (s *fileSet) partitionType(key string) decode.Type {
	joined := decode.Untyped
	for _, f := range s.all {
		value := f.partition(key)
		if _, err := time.Parse(time.DateOnly, value); err == nil {
			joined = joined.Join(decode.TypeOfTimes(temporal.Type{Kind: temporal.Date, Tick: temporal.Day}))
		} else if value != decode.Null {
			joined = joined.Join(typeOfCell(value))
		}
	}
	if joined == decode.Untyped {
		return decode.Text
	}
	return joined
}

// partition returns the value of a key in the file's path, which is [decode.Null] if it has none.
func (f setFile) partition(key string) string {
	_, values := partitionsOf(filepath.Dir(f.path))
	if value, ok := values[strings.ToLower(key)]; ok {
		return value
	}
	return decode.Null
}

// offered returns the set's schema: the files' fields, and then the keys of its partitions.
func (s *fileSet) offered() decode.Schema {
	schema := s.schema
	schema.Fields = slices.Concat(schema.Fields, s.keys)
	return schema
}

func (s *fileSet) keyNames() (names []string) {
	for _, key := range s.keys {
		names = append(names, key.Name)
	}
	return names
}

// addPartitions offers the keys of a set's partitions as columns. It returns options under which
// they are coordinates only if the user names them, since folders such as x=3/y=5 number the cells
// of a grid and do not locate a row.
func (r *Reader) addPartitions(opts Options) Options {
	set, width := r.set, len(r.set.schema.Fields)
	r.schema = set.offered()
	r.decoder = &columnAdder{
		Decoder: r.decoder,
		adds:    func(field int) bool { return field >= width },
		cell:    func(field int) string { return set.current.partition(set.keys[field-width].Name) },
	}
	if opts.Cols == nil {
		opts.Drop = slices.Concat(opts.Drop, set.keyNames())
	}
	return opts
}
