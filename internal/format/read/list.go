package read

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/archive"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// This file finds the files of a glob or a folder.

// anyFolders is the part of a glob that matches any number of nested folders.
const anyFolders = "**"

// sideExtensions are the extensions of files in a folder that are not data, in addition to those
// that [archive.MayHoldData] rejects.
var sideExtensions = []string{
	".geo", ".svg", ".log", ".yaml", ".yml", ".toml", ".ini", ".py", ".ipynb", ".sh",
	".crc", ".md5", ".sha1", ".sha256", ".tmp", ".bak", ".lasx", ".vpc", ".wdp", ".mtl",
}

func hasWildcard(path string) bool { return strings.ContainsAny(path, "*?[") }

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// IsSet reports whether a path is a folder or a glob. A file that exists is neither, whatever its name.
func IsSet(path string) bool {
	if path == "-" || exists(path) {
		return path != "-" && isFolder(path)
	}
	_, part := decode.SplitPath(path)
	return part == "" && slices.ContainsFunc(splitGlob(path).parts, hasWildcard)
}

// List returns the files that a path stands for, in the order in which their rows are numbered.
// Any path but a folder or a glob stands for itself, and need not exist.
func List(path string) ([]string, error) {
	if !IsSet(path) {
		return []string{path}, nil
	}
	found, err := listSet(path)
	return found.files, err
}

// listing is what a folder or a glob holds.
type listing struct {
	files []string
	// folders are not entered.
	folders []string
}

func listSet(path string) (listing, error) {
	g := splitGlob(path)
	matches, err := g.expand()
	if err == nil && !slices.ContainsFunc(matches, isDataFile) {
		matches, err = enterPartitions(matches)
	}
	if err != nil {
		return listing{}, sdk.Errorf(sdk.ErrInvalid, "cannot read %s: %w", path, err)
	}
	var found listing
	var side []string
	for _, match := range matches {
		switch {
		case isFolder(match):
			found.folders = append(found.folders, match)
		case isSideFile(match):
			side = append(side, match)
		default:
			found.files = append(found.files, match)
		}
	}
	if found.files == nil && !g.folder {
		found.files = side // The glob asks for just these.
	}
	switch {
	case found.files != nil:
		return found, checkOneKind(path, found.files)
	case found.folders != nil:
		return listing{}, decode.Invalid("%s holds no data file, only folders; to read those in them, give a glob such as '%s'",
			path, filepath.Join(filepath.Dir(found.folders[0]), "*", "*"))
	case g.folder:
		return listing{}, sdk.Errorf(sdk.ErrInvalid, "cannot read %s: %w", path, Missing("the folder holds no data file"))
	}
	return listing{}, sdk.Errorf(sdk.ErrInvalid, "%s: %w", path, Missing("no such file, and none matches it as a glob"))
}

// Missing is an [fs.ErrNotExist] with its own message.
type Missing string

func (e Missing) Error() string { return string(e) }

// Is makes [errors.Is] take it for [fs.ErrNotExist].
func (Missing) Is(target error) bool { return target == fs.ErrNotExist }

func isDataFile(path string) bool { return !isFolder(path) && !isSideFile(path) }

// isSideFile reports whether a file's name marks it as a note, a sidecar, or a program's temporary
// or marker file.
func isSideFile(path string) bool {
	name := filepath.Base(path)
	_, extension := decode.Stem(name)
	// Spark and Dask leave _SUCCESS and _metadata, and Hadoop leaves a file for each folder in S3.
	isMarker := strings.HasPrefix(name, "_") && extension == "" || strings.HasSuffix(name, "_$folder$")
	return !archive.MayHoldData(name) || isMarker || strings.HasSuffix(name, "~") || slices.Contains(sideExtensions, extension)
}

// kindOf returns a file's extension, or "" if that tells no format, as in dump.100.
func kindOf(path string) string {
	_, extension := decode.Stem(path)
	if formatByExtension(extension) == nil && !slices.Contains(wrappers, extension) {
		return ""
	}
	return extension
}

// checkOneKind refuses a mix of formats, in which some files are likely to be copies of the others, or no data at all.
func checkOneKind(path string, files []string) error {
	kind := kindOf(files[0])
	if i := slices.IndexFunc(files, func(file string) bool { return kindOf(file) != kind }); i >= 0 {
		return decode.Invalid("%s holds files of different kinds, %s and %s; give a quoted glob that matches one kind", path, files[0], files[i])
	}
	return nil
}

// Joins reports whether a file, once it is written, would be among the data of the folder or glob at path.
func Joins(path, file string) bool {
	if !IsSet(path) {
		return false
	}
	g := splitGlob(path)
	if isSideFile(file) && (g.folder || !strings.HasSuffix(path, filepath.Ext(file))) {
		return false
	}
	if g.matches(file) {
		return true
	}
	// The file may lie in partitions, of which the glob matches one.
	for folder := filepath.Dir(file); isPartition(folder); folder = filepath.Dir(folder) {
		if g.matches(folder) {
			matches, _ := g.expand() // Reading reports what is wrong with the glob.
			return !slices.ContainsFunc(matches, isDataFile)
		}
	}
	return false
}

// matches reports whether the glob matches a file, which need not exist.
func (g glob) matches(file string) bool {
	last := len(g.parts) - 1
	if named, _ := matchName(g.parts[last], filepath.Base(file)); !named {
		return false
	}
	g.parts = g.parts[:last]
	folders, _ := g.expand() // Reading reports what is wrong with the glob.
	home, err := os.Stat(filepath.Dir(file))
	return err == nil && slices.ContainsFunc(folders, func(folder string) bool {
		info, err := os.Stat(inFolder(folder, "."))
		return err == nil && os.SameFile(home, info)
	})
}

// glob is a path cut into the longest start that is a folder, and the names or patterns that follow.
type glob struct {
	// root is empty, or ends in a separator.
	root  string
	parts []string
	// folder is true if the whole path is a folder, which stands for all of its files.
	folder bool
}

func splitGlob(path string) glob {
	if isFolder(path) {
		return glob{root: inFolder(path, ""), parts: []string{"*"}, folder: true}
	}
	var g glob
	for end := range len(path) {
		if os.IsPathSeparator(path[end]) && isFolder(path[:end+1]) {
			g.root = path[:end+1]
		}
	}
	g.parts = strings.FieldsFunc(filepath.ToSlash(path[len(g.root):]), func(r rune) bool { return r == '/' })
	if n := len(g.parts); n > 0 && g.parts[n-1] == anyFolders {
		g.parts = append(g.parts, "*")
	}
	return g
}

// inFolder is filepath.Join without its cancelling of "..", which is wrong after a link.
func inFolder(folder, name string) string {
	if folder == "" || os.IsPathSeparator(folder[len(folder)-1]) {
		return folder + name
	}
	return folder + string(filepath.Separator) + name
}

// expand returns the paths that match, sorted. Unlike filepath.Glob, it fails on a folder that cannot be read.
func (g glob) expand() ([]string, error) {
	paths := []string{g.root}
	for _, part := range g.parts {
		var next []string
		for _, folder := range paths {
			matches, err := matchIn(folder, part)
			if err != nil {
				return nil, err
			}
			next = append(next, matches...)
		}
		paths = next
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// matchIn returns what one part of a glob matches in a folder. Anything else than a folder holds nothing.
func matchIn(folder, part string) (matches []string, err error) {
	self := inFolder(folder, ".")
	switch {
	case !isFolder(self):
		return nil, nil
	case !hasWildcard(part) && exists(inFolder(folder, part)):
		return []string{inFolder(folder, part)}, nil
	case part == anyFolders:
		matches = []string{folder}
	}
	entries, err := os.ReadDir(self)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		path := inFolder(folder, entry.Name())
		named, err := matchName(part, entry.Name())
		switch {
		case err != nil:
			return nil, errors.New("there is no such file, and as a glob it is malformed")
		case named && part != anyFolders:
			matches = append(matches, path)
		case named && entry.IsDir(): // Links are not followed, as they may form a loop.
			below, err := matchIn(path, part)
			if err != nil {
				return nil, err
			}
			matches = append(matches, below...)
		}
	}
	return matches, nil
}

// matchName matches as a shell does: [!a] is any character but a, and only a dot matches a leading dot.
func matchName(pattern, name string) (bool, error) {
	if strings.HasPrefix(name, ".") && !strings.HasPrefix(pattern, ".") {
		return false, nil
	}
	return filepath.Match(strings.ReplaceAll(pattern, "[!", "[^"), name)
}
