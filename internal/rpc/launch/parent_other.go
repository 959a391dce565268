//go:build unix && !linux

package launch

import "syscall"

// dieWithParent does nothing, as only Linux has a parent-death signal. Other Unix
// systems always have the shell that [tether] needs.
func dieWithParent(*syscall.SysProcAttr) {}
