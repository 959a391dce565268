package bulk

import "syscall"

// adviseHuge may fail: the advice changes nothing but speed.
func adviseHuge(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
