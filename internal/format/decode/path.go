package decode

import (
	"os"
	"path/filepath"
	"strings"
)

// SplitPath cuts a path that goes on inside a file, such as survey.zip/north.csv, into
// the file and the part within it. Any other path is returned whole, with no part.
func SplitPath(path string) (file, part string) {
	if _, err := os.Stat(path); err == nil {
		return path, ""
	}
	for end := len(path) - 1; end > 0; end-- {
		if !os.IsPathSeparator(path[end]) {
			continue
		}
		info, err := os.Stat(path[:end])
		if err != nil {
			continue
		}
		if info.IsDir() || end == len(path)-1 {
			break
		}
		return path[:end], filepath.ToSlash(path[end+1:])
	}
	return path, ""
}

// Stem returns a file's name without its extension, or that of any compression around it.
func Stem(name string) (stem, extension string) {
	name = strings.TrimSuffix(name, compressionSuffix(name))
	extension = filepath.Ext(name)
	return strings.TrimSuffix(name, extension), strings.ToLower(extension)
}

// SidecarPaths returns where the file that goes with path, and has the given extension, may be:
// in either letter case, and compressed as path is or not at all.
func SidecarPaths(path, extension string) []string {
	stem, _ := Stem(path)
	paths := []string{stem + extension, stem + strings.ToUpper(extension)}
	if suffix := compressionSuffix(path); suffix != "" {
		paths = append(paths, paths[0]+suffix, paths[1]+suffix)
	}
	return paths
}

// openSidecar opens a sidecar of the file at path, or returns nil.
func (in *Input) openSidecar(path, extension string) (*Input, error) {
	for _, candidate := range SidecarPaths(path, extension) {
		if _, err := os.Lstat(candidate); err != nil {
			continue
		}
		sidecar, err := OpenInput(in.ctx, candidate, nil)
		if err != nil {
			return nil, err
		}
		in.cleanups = append(in.cleanups, sidecar.Close)
		in.stamps = append(in.stamps, sidecar.stamps...)
		if compressionSuffix(candidate) != "" {
			_, err = sidecar.Decompress()
		}
		return sidecar, err
	}
	return nil, nil
}

// Ambiguous is the error for a file with several parts, of which the user must name one.
func (in *Input) Ambiguous(what string, parts []string) error {
	path := in.Name
	if in.Name == stdinName {
		path = "FILE"
	}
	return Invalid("it holds %d %s (%s); name one after a slash, as in %q", len(parts), what, Abridge(parts), path+"/"+parts[0])
}
