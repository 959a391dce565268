package launch

import (
	"os"
	"syscall"
)

// ownGroup leaves Ctrl-C to the host.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// killGroup reaches the leader alone, as Windows cannot kill a process group.
func killGroup(leader *os.Process) error { return leader.Kill() }
