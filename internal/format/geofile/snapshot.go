package geofile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/edsrzf/mmap-go"

	"github.com/geohost/geohost/sdk"
)

// Snapshot is a verified, private copy of a saved oracle's own bytes.
//
// A mapping of the user's file would follow whatever is later written there, and
// fault once the file is cut short. Plugins do their own mapping, so the only way
// to protect them all is to hand them a file that nobody else writes.
type Snapshot struct {
	// Bytes is read-only, and valid until Close.
	Bytes mmap.MMap
	// Path is where another process of this user can open the copy, until Unlink.
	Path string
	file *os.File
	// linked is true while the copy has a directory entry.
	linked bool
}

// Snapshot copies the payload to the temporary folder or, if that fails, to the folder of the file
// itself. A file that is damaged, or that changes meanwhile, is refused with [sdk.ErrInvalid].
func (f *File) Snapshot(ctx context.Context) (*Snapshot, error) {
	s, err := f.snapshotIn(ctx, os.TempDir())
	if err == nil || errors.Is(err, sdk.ErrInvalid) || ctx.Err() != nil {
		return s, err
	}
	s, besideErr := f.snapshotIn(ctx, filepath.Dir(f.Name()))
	if besideErr == nil || errors.Is(besideErr, sdk.ErrInvalid) || ctx.Err() != nil {
		return s, besideErr
	}
	return nil, fmt.Errorf("opening %s needs %d bytes for a private copy; set TMPDIR to a folder with room: %w", f.Name(), f.Length, err)
}

func (f *File) snapshotIn(ctx context.Context, dir string) (*Snapshot, error) {
	s, err := newSnapshot(dir)
	if err != nil {
		return nil, err
	}
	err = f.copyVerified(ctx, s.file)
	if err == nil && f.Length > 0 {
		s.Bytes, err = mmap.Map(s.file, mmap.RDONLY, 0)
	}
	if err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

// newSnapshot makes an empty copy. Where /proc gives a path to an open file, the copy
// gives up its name at once, so that not even a killed process leaves it behind.
func newSnapshot(dir string) (*Snapshot, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(dir, ".geohost-*")
	if err != nil {
		return nil, err
	}
	s := &Snapshot{Path: file.Name(), file: file, linked: true}
	byDescriptor := fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), file.Fd())
	own, ownErr := file.Stat()
	seen, seenErr := os.Stat(byDescriptor)
	if ownErr == nil && seenErr == nil && os.SameFile(own, seen) {
		s.Path = byDescriptor
		s.Unlink()
	}
	return s, nil
}

// Unlink removes the copy's name, if it has one. Mappings stay valid.
// Windows refuses while the file is open, so Close tries again.
func (s *Snapshot) Unlink() {
	if s.linked && os.Remove(s.file.Name()) == nil {
		s.linked = false
	}
}

// Close discards the copy.
func (s *Snapshot) Close() (err error) {
	if s.Bytes != nil {
		err = s.Bytes.Unmap()
	}
	err = errors.Join(err, s.file.Close())
	s.Unlink()
	return err
}
