package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Identity identifies a regular file, which may not exist yet, however its path is spelt. Anything
// else, such as a device or a pipe, has the zero Identity, which is never the [Identity.Same] as
// another.
type Identity struct {
	// info describes the file; or, if name is set, the folder in which it would be created.
	info fs.FileInfo
	name string
}

// Identify follows every link in path, dangling ones too.
func Identify(path string) Identity {
	if info, err := os.Stat(path); err == nil {
		return identityOf(info)
	}
	target, err := resolve(path)
	if err != nil || target == "" {
		return Identity{}
	}
	folder, err := os.Stat(filepath.Dir(target))
	if err != nil {
		return Identity{}
	}
	name := filepath.Base(target)
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" { // Their usual file systems ignore letter case.
		name = strings.ToLower(name)
	}
	return Identity{folder, name}
}

// IdentifyStream returns the identity of the file behind a reader or writer that has a Stat method.
func IdentifyStream(stream any) Identity {
	file, ok := stream.(interface{ Stat() (fs.FileInfo, error) })
	if !ok {
		return Identity{}
	}
	info, err := file.Stat()
	if err != nil {
		return Identity{}
	}
	return identityOf(info)
}

func identityOf(info fs.FileInfo) Identity {
	if !info.Mode().IsRegular() {
		return Identity{}
	}
	return Identity{info: info}
}

// Same reports whether both stand for one file. Hard links to a file are that file.
func (id Identity) Same(other Identity) bool {
	return id.info != nil && other.info != nil && id.name == other.name && os.SameFile(id.info, other.info)
}
