package atomicfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// reserve sets aside room on the disk beyond a file's end, and reports whether it did. It does so only on ext4, which then takes
// a third less time for writes. Others may gain nothing, or stop compressing the file.
func reserve(file *os.File, offset, size int64) bool {
	var system unix.Statfs_t
	descriptor := int(file.Fd())
	if unix.Fstatfs(descriptor, &system) != nil || system.Type != unix.EXT4_SUPER_MAGIC {
		return false
	}
	return unix.Fallocate(descriptor, unix.FALLOC_FL_KEEP_SIZE, offset, size) == nil
}
