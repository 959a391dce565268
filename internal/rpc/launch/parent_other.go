//go:build unix && !linux

package launch

import "syscall"

// dieWithParent does nothing, as these systems always have a shell for the tether.
func dieWithParent(*syscall.SysProcAttr) {}
