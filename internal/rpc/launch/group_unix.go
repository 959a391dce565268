//go:build unix

package launch

import (
	"cmp"
	"os/exec"
	"syscall"
)

// ownGroup lets one signal reach a plugin's children, and leaves Ctrl-C to the host.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// killGroup kills a command that has started, even if it has left its process group, and all in that group.
func killGroup(cmd *exec.Cmd) error {
	group := cmp.Or(cmd.SysProcAttr.Pgid, cmd.Process.Pid)
	_ = syscall.Kill(-group, syscall.SIGKILL) // It fails if the group is empty.
	return cmd.Process.Kill()
}
