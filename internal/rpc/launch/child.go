package launch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/geohost/geohost/internal/rpc/awake"
	"github.com/geohost/geohost/internal/rpc/wire"
)

// pipeGrace is how long a dead plugin's own children may hold its output open.
const pipeGrace = 100 * time.Millisecond

// child runs a plugin's process for go-plugin. It keeps the process's output to
// itself and passes on only a vetted handshake, because go-plugin panics on an
// odd log line or a certificate that it did not ask for, and hangs on a pipe that stays open.
type child struct {
	cmd *exec.Cmd
	log *pluginLog
	// kill ends the process group, and may be called at any time.
	kill context.CancelFunc
	// lifeline is the process's standard input. It closes if the host dies.
	lifeline io.Closer
	// gotFirstLine is closed once firstLine holds the first line of standard output.
	gotFirstLine chan struct{}
	firstLine    string
	// offersTLS tells that the plugin is given the host's certificate, and may answer with its own.
	offersTLS bool
	// exited is closed once the process has ended and all its output is logged.
	exited chan struct{}
	// sockets is a private folder, which go-plugin makes.
	sockets  string
	watchdog *watchdog
	// hung tells that the process was ended for its silence.
	hung atomic.Bool
}

func newChild(program string, spec Spec) *child {
	life, kill := context.WithCancel(context.Background())
	c := &child{
		cmd: exec.CommandContext(life, program, spec.Command[1:]...), log: newPluginLog(spec), kill: kill,
		gotFirstLine: make(chan struct{}), exited: make(chan struct{}),
		watchdog: newWatchdog(cmp.Or(spec.Timeout, defaultTimeout)),
	}
	// Settings meant for a host that is itself a plugin must not reach its own.
	c.cmd.Env = append(os.Environ(), "PLUGIN_CLIENT_CERT=", "PLUGIN_MULTIPLEX_GRPC=", "PLUGIN_UNIX_SOCKET_GROUP=")
	if spec.Threads > 0 {
		c.cmd.Env = append(c.cmd.Env, "GOMAXPROCS="+strconv.Itoa(min(spec.Threads, max(runtime.NumCPU(), 16)))) // Thousands would stall it.
	}
	c.cmd.Dir, c.cmd.SysProcAttr, c.cmd.WaitDelay = spec.Dir, ownGroup(), pipeGrace
	c.cmd.Cancel = func() error { return killGroup(c.cmd) }
	return c
}

func (c *child) Start(context.Context) (err error) {
	stdout, stderr := &lineWriter{take: c.takeOutput}, c.log.writer()
	c.cmd.Stdout, c.cmd.Stderr = stdout, stderr
	if c.lifeline, err = c.cmd.StdinPipe(); err != nil {
		return err
	}
	started := make(chan error)
	go func() {
		if c.run(started) {
			stdout.flush()
			stderr.flush()
			close(c.exited)
		}
	}()
	if err := <-started; err != nil {
		return err
	}
	go func() {
		if c.watchdog.hangs(c.exited) {
			c.hung.Store(true)
			c.kill()
		}
	}()
	return nil
}

// run starts the process and reports on that. If it started, run returns true once it and its children have ended.
func (c *child) run(started chan<- error) bool {
	// Linux ties a process to the thread that started it, so that thread must last.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	tether := newTether(c.cmd, c.sockets)
	defer tether.release()
	if err := c.cmd.Start(); err != nil {
		started <- err
		return false
	}
	tether.attach(c.cmd.Process)
	started <- nil
	_ = c.cmd.Wait()     // ProcessState tells how it ended.
	_ = killGroup(c.cmd) // The plugin itself has ended, but may have left children.
	return true
}

func (c *child) takeOutput(line string) {
	if closed(c.gotFirstLine) {
		c.log.take(line)
		return
	}
	c.firstLine = line
	close(c.gotFirstLine)
}

func (c *child) Stdout() io.ReadCloser {
	r, w := io.Pipe()
	go func() {
		select {
		case <-c.gotFirstLine:
		case <-c.exited:
		}
		// A plugin may have greeted and exited by now, and its greeting must not then be lost.
		if closed(c.gotFirstLine) {
			_, _ = fmt.Fprintln(w, strings.Join(c.handshake(), "|")) // go-plugin reads to the end.
		}
		_ = w.Close()
	}()
	return r
}

func (*child) Stderr() io.ReadCloser { return io.NopCloser(strings.NewReader("")) }

func (c *child) Wait(context.Context) error {
	<-c.exited
	return nil
}

func (c *child) Kill(context.Context) error {
	c.kill()
	return nil
}

func (c *child) ID() string {
	if c.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                  { return c.cmd.Path }
func (*child) Diagnose(context.Context) string { return "" }

func (*child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (*child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

// stop cuts the lifeline, kills a process that ignores it, and waits for the end.
func (c *child) stop() {
	defer c.kill()
	if c.cmd.Process == nil {
		return
	}
	_ = c.lifeline.Close() // It is closed already if the process has ended.
	if !c.awaitExit() {
		c.kill()
		<-c.exited
	}
}

func (c *child) awaitExit() bool { return !awake.Expires(exitGrace, c.exited, nil) }

// explain adds the log to a fault. If the connection was lost because the process ended, it says that instead.
func (c *child) explain(err error, lost bool) error {
	if c.hung.Load() {
		err = fmt.Errorf("it hangs: it sent nothing for %v, the limit that --plugin-timeout raises", c.watchdog.limit)
	} else if lost && c.awaitExit() {
		err = fmt.Errorf("its process ended (%v)", c.cmd.ProcessState)
	}
	return c.log.attach(err)
}

// explainStart restates why go-plugin could not connect.
func (c *child) explainStart(err error) error {
	if c.cmd.Process == nil {
		return err
	}
	exitedByItself := closed(c.exited) && c.cmd.ProcessState.Exited()
	c.stop()
	version := strconv.Itoa(int(wire.Handshake.ProtocolVersion))
	switch fields := c.handshake(); {
	case !closed(c.gotFirstLine):
		err = fmt.Errorf("its process ended (%v) before the handshake", c.cmd.ProcessState)
	case fields == nil:
		err = fmt.Errorf("it printed %q in place of the handshake", shortened(c.firstLine))
	case fields[versionField] != version:
		err = fmt.Errorf("it speaks protocol version %q, but this geohost speaks %q", shortened(fields[versionField]), version)
	case exitedByItself:
		err = fmt.Errorf("its process ended (%v) straight after the handshake", c.cmd.ProcessState)
	}
	return c.log.attach(err)
}

func closed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
