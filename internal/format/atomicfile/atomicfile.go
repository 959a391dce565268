// Package atomicfile writes files that appear only when they are complete.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// maxLinks is how many symbolic links are followed before a loop is assumed.
const maxLinks = 40

// reservedBytes is how much room a file of at least that size reserves ahead of its writes.
const reservedBytes = 16 << 20

// File gathers content in a nameless or hidden file beside its destination, and renames it
// on Commit. A stream (see [IsStream]) cannot be replaced, so it is written
// directly. Errors name the destination, never the hidden file.
type File struct {
	file   *os.File
	path   string
	target string // path with its links followed; "" for a stream
	// hidden is the temporary name. A nameless file (O_TMPFILE) is linked under it only in Commit.
	hidden           string
	nameless, closed bool
	// written counts the bytes so far, and room has been asked for up to reservedTo. reserves tells whether to ask for more.
	written, reservedTo int64
	reserves            bool
}

// IsStream reports whether path names a device, a pipe or an open descriptor
// such as /dev/stdout.
func IsStream(path string) bool {
	target, err := resolve(path)
	return err == nil && target == ""
}

// Create starts a file at path. A symbolic link is followed and stays a link.
// An older file keeps its permissions, and is refused if it is read-only.
func Create(path string) (*File, error) {
	f := &File{path: path}
	var err error
	if f.target, err = resolve(path); err != nil {
		return nil, f.failure("create", err)
	}
	if f.target == "" {
		// Appending respects a shell's >> behind /dev/stdout.
		f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	} else {
		err = f.createBeside()
	}
	if err != nil {
		return nil, f.failure("create", err)
	}
	return f, nil
}

// resolve follows links, dangling ones too, to the file to replace. It returns "" for a stream.
func resolve(path string) (string, error) {
	for range maxLinks {
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") && filepath.Base(dir) == "fd" {
			return "", nil
		}
		path = filepath.Join(dir, name)
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return path, nil
		case err != nil:
			return "", err
		case info.Mode().IsRegular():
			return path, nil
		case info.IsDir():
			return "", syscall.EISDIR
		case info.Mode()&fs.ModeSymlink == 0:
			return "", nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			// Join would cancel ".." against a folder that may itself be a link.
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", syscall.ELOOP
}

func (f *File) createBeside() error {
	perm, dir := fs.FileMode(0o666), filepath.Dir(f.target)
	old, err := os.Stat(f.target)
	replaces := err == nil
	// ext4 writes out a file that replaces another before it renames it, but not if its room was reserved.
	f.reserves = !replaces
	if replaces {
		perm = old.Mode().Perm()
		// A rename would replace even a read-only file, so check first that the file can be written.
		probe, err := os.OpenFile(f.target, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_ = probe.Close()
	}
	f.hidden = filepath.Join(dir, ".geohost-"+rand.Text()+".tmp")
	f.file, err = createNameless(dir, perm)
	f.nameless = err == nil
	if !f.nameless {
		f.file, err = os.OpenFile(f.hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	}
	if err == nil && replaces {
		_ = f.file.Chmod(perm) // undoes the umask, where the file system has permissions at all
	}
	return err
}

// Write appends p.
func (f *File) Write(p []byte) (int, error) {
	if f.reserves && f.written >= max(f.reservedTo, reservedBytes) {
		f.reserves, f.reservedTo = reserve(f.file, f.written, reservedBytes), f.written+reservedBytes
	}
	n, err := f.file.Write(p)
	f.written += int64(n)
	return n, f.failure("write", err)
}

// WriteAt overwrites earlier content. It fails on a stream.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	return n, f.failure("write", err)
}

// Commit puts the file in place, or on failure acts as Abort. It does not wait
// for the disk: the guarantee covers a failed process, not a loss of power.
func (f *File) Commit() error {
	var err error
	if f.reservedTo > f.written {
		_ = f.file.Truncate(f.written) // It gives back the spare room. The content is complete either way.
	}
	if f.nameless {
		err = giveName(f.file, f.hidden)
	}
	err = cmp.Or(err, f.file.Close())
	if err == nil && f.target != "" {
		err = os.Rename(f.hidden, f.target)
	}
	if err != nil {
		f.Abort()
	}
	f.closed = true
	return f.failure("write", err)
}

// Abort discards the content and leaves any older file intact. It does nothing after Commit.
func (f *File) Abort() {
	if f.closed {
		return
	}
	f.closed = true
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.hidden)
	}
}

func (f *File) failure(op string, err error) error {
	switch cause := err.(type) {
	case nil:
		return nil
	case *fs.PathError:
		err = cause.Err
	case *os.LinkError:
		err = cause.Err
	}
	return &fs.PathError{Op: op, Path: f.path, Err: err}
}
