package bulk

import "syscall"

// adviseHuge may fail: the advice changes nothing but speed.
func adviseHuge(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

// adviseUnneeded gives whole pages back to the system. If it fails, they stay until the collector frees them.
func adviseUnneeded(pages []byte) { _ = syscall.Madvise(pages, syscall.MADV_DONTNEED) }
