//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func started(t *testing.T, path string) *File {
	t.Helper()
	f, err := Create(path)
	must(t, err)
	_, err = io.WriteString(f, "new")
	must(t, err)
	return f
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func TestOnlyCommitReplaces(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out")
	must(t, os.WriteFile(path, []byte("old"), 0o600), os.Chmod(path, 0o662))
	started(t, path).Abort()
	f := started(t, path)
	wantContent(t, path, "old")
	must(t, f.Commit())
	f.Abort()
	wantContent(t, path, "new")
	info, err := os.Stat(path)
	must(t, err)
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || info.Mode() != 0o662 {
		t.Errorf("the folder holds %v, and the file has mode %v", entries, info.Mode())
	}
}

func TestUnfinishedFileHasNoName(t *testing.T) {
	dir := t.TempDir()
	trial, err := createNameless(dir, 0o600)
	if err != nil {
		t.Skip("this file system has no nameless files: ", err)
	}
	must(t, trial.Close())
	defer started(t, filepath.Join(dir, "out")).Abort()
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("a killed process would leave %v", entries)
	}
}

func TestLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o700), os.Symlink("a/b", "short"), os.Symlink("../target", "a/b/link"))
	for range 2 { // the link dangles at first
		must(t, started(t, "short/link").Commit())
		wantContent(t, "a/target", "new")
		_, err := os.Readlink("a/b/link")
		must(t, err)
	}
}

func TestStreamsAreWrittenInPlace(t *testing.T) {
	dir := t.TempDir()
	fifo, log := filepath.Join(dir, "fifo"), filepath.Join(dir, "log")
	must(t, syscall.Mkfifo(fifo, 0o600), os.WriteFile(log, []byte("old "), 0o600))
	if !IsStream(fifo) || !IsStream(os.DevNull) || IsStream(log) {
		t.Fatal("streams and files are confused")
	}
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		wantContent(t, fifo, "new")
	}()
	must(t, started(t, fifo).Commit())
	<-drained

	redirected, err := os.OpenFile(log, os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	must(t, started(t, fmt.Sprintf("/dev/fd/%d", redirected.Fd())).Commit(), redirected.Close())
	wantContent(t, log, "old new")
}

func TestRefusedPaths(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Symlink("loop", "loop"), os.WriteFile("locked", nil, 0o400))
	causes := map[string]error{".": syscall.EISDIR, "absent/out": fs.ErrNotExist, "loop": syscall.ELOOP}
	if os.Geteuid() != 0 {
		causes["locked"] = fs.ErrPermission
	}
	for path, cause := range causes {
		if _, err := Create(path); !errors.Is(err, cause) {
			t.Errorf("%s: got %v, want %v", path, err, cause)
		}
	}
}
