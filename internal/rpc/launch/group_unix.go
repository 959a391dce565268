//go:build unix

package launch

import (
	"os"
	"syscall"
)

// ownGroup lets one signal reach a plugin's children, and leaves Ctrl-C to the host.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

func killGroup(leader *os.Process) error { return syscall.Kill(-leader.Pid, syscall.SIGKILL) }
