//go:build unix

package launch

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
)

// tetherScript reads a process group's number, and waits for its input to end, as it does
// when the host dies. It gives the group $1 seconds to exit, kills it, and removes the folder $2.
const tetherScript = `if read -r group; then read -r _; sleep "$1"; kill -s KILL -- "-$group"; fi; rm -rf -- "$2"`

// tether ends a plugin and its children if the host dies, even when the plugin is still
// starting, is stopped or never reads its lifeline. Unix has no call that ties a process
// group to its parent, so a shell stands by to do it.
type tether struct {
	// shell is nil where none could be started.
	shell *exec.Cmd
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
	return &tether{shell: shell, input: input}
}

// attach names the plugin's process, which leads its group.
func (t *tether) attach(plugin *os.Process) {
	if t.shell != nil {
		_, _ = fmt.Fprintln(t.input, plugin.Pid) // If the shell has been killed, the lifeline remains.
	}
}

// release is called once the plugin has ended, before another group can take its number.
func (t *tether) release() {
	if t.shell != nil {
		_ = t.shell.Process.Kill() // It fails only if the shell has ended.
		_ = t.shell.Wait()         // It reports the kill.
	}
}
