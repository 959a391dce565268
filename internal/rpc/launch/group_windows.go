package launch

import (
	"os/exec"
	"syscall"
)

// ownGroup leaves Ctrl-C to the host.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// killGroup reaches the process alone, as Windows cannot kill a process group.
func killGroup(cmd *exec.Cmd) error { return cmd.Process.Kill() }
