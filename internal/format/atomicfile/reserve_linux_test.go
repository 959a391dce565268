package atomicfile

import (
	"cmp"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestALargeFileKeepsNoSpareRoom(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large")
	f, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	_, first := f.Write(make([]byte, reservedBytes))
	_, second := f.Write([]byte{1})
	if err := cmp.Or(first, second, f.Commit()); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	const blockBytes = 512
	if onDisk := info.Sys().(*syscall.Stat_t).Blocks * blockBytes; info.Size() != reservedBytes+1 || onDisk > 3*reservedBytes/2 {
		t.Errorf("the file has %d bytes, and takes %d", info.Size(), onDisk)
	}
}
