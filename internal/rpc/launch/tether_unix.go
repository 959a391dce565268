//go:build unix

package launch

import (
	"io"
	"os"
	"os/exec"
	"strconv"
)

// tetherScript waits for its input to end, as it does when the host dies. It gives the plugin $1
// seconds to exit, removes the folder $2, and kills its own process group, which the plugin shares.
// It ignores the signals that the system, or the plugin, may send to that group before then.
const tetherScript = `trap '' HUP INT TERM; read -r _; sleep "$1"; rm -rf -- "$2"; kill -s KILL 0`

// tether ends a plugin and its children if the host dies, even when the plugin is still
// starting, is stopped or never reads its lifeline. Unix has no call that ties a process
// group to its parent, so a shell stands by to do it.
type tether struct {
	// shell is nil where none could be started.
	shell *exec.Cmd
	// input stays open for as long as the host lives.
	input io.Writer
}

// newTether prepares for cmd, which has not started. Sockets is the plugin's private folder.
func newTether(cmd *exec.Cmd, sockets string) *tether {
	grace := strconv.FormatFloat(exitGrace.Seconds(), 'f', -1, 64)
	shell := exec.Command("/bin/sh", "-c", tetherScript, "geohost-tether", grace, sockets)
	shell.Env = []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	shell.Dir = "/"
	shell.SysProcAttr = ownGroup() // A signal to the host's group must spare it.
	input, err := shell.StdinPipe()
	if err == nil {
		err = shell.Start()
	}
	if err != nil {
		dieWithParent(cmd.SysProcAttr)
		return &tether{}
	}
	// The plugin joins the group as it is forked, so there is no moment at which it could outlive the host.
	cmd.SysProcAttr.Pgid = shell.Process.Pid
	return &tether{shell: shell, input: input}
}

// attach has nothing to do, as the plugin is in the shell's group from its start.
func (*tether) attach(*os.Process) {}

// release is called once the plugin has ended.
func (t *tether) release() {
	if t.shell != nil {
		_ = t.shell.Process.Kill() // It fails only if the shell has ended.
		_ = t.shell.Wait()         // It reports the kill.
	}
}
