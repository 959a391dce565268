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
	"github.com/geohost/geohost/internal/setting"
)

// pipeGrace is how long a dead plugin's own children may hold its output open.
const pipeGrace = 100 * time.Millisecond

// child implements go-plugin's runner.Runner for a plugin's process. It reads the process's output itself, and
// gives go-plugin only a validated handshake line. go-plugin would panic on some log lines and on a certificate
// that it did not ask for, and would hang on a pipe that stays open.
type child struct {
	cmd *exec.Cmd
	log *pluginLog
	// kill ends the process group, and may be called at any time.
	kill context.CancelFunc
	// lifeline is the process's standard input. The system closes it if the host dies, and a plugin exits when it is closed.
	lifeline io.Closer
	// gotFirstLine is closed once firstLine holds the first line of standard output.
	gotFirstLine chan struct{}
	firstLine    string
	// offersTLS tells that the plugin is given the host's certificate, and may answer with its own.
	offersTLS bool
	// exited is closed once the process has ended and all its output is logged.
	exited chan struct{}
	// sockets is the private folder that go-plugin makes for the plugin's Unix sockets.
	sockets  string
	watchdog *watchdog
	// hung tells that the watchdog killed the process.
	hung atomic.Bool
}

func newChild(program string, spec Spec) *child {
	life, kill := context.WithCancel(context.Background())
	c := &child{
		cmd: exec.CommandContext(life, program, spec.Command[1:]...), log: newPluginLog(spec), kill: kill,
		gotFirstLine: make(chan struct{}), exited: make(chan struct{}),
		watchdog: newWatchdog(cmp.Or(spec.Timeout, defaultTimeout)),
	}
	// If the host was itself started by go-plugin, these variables are set, and its plugins must not inherit them.
	c.cmd.Env = append(os.Environ(), "PLUGIN_CLIENT_CERT=", "PLUGIN_MULTIPLEX_GRPC=", "PLUGIN_UNIX_SOCKET_GROUP=")
	if spec.Threads > 0 {
		c.cmd.Env = append(c.cmd.Env, "GOMAXPROCS="+strconv.Itoa(min(spec.Threads, max(runtime.NumCPU(), 16)))) // Thousands of threads would stall the plugin.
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

// run starts the process, and sends the outcome on started. If it did start, run waits
// until it and its children have ended, and returns true.
func (c *child) run(started chan<- error) bool {
	// Linux sends the parent-death signal when the thread that started the process exits, so this goroutine keeps its thread.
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
		// The plugin may have printed its handshake and then exited, and the handshake must still be passed on.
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

// stop closes the process's standard input, kills it if it has not exited within exitGrace, and waits for it to end.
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

// explain adds the plugin's last log lines to err. It replaces err if the watchdog killed the
// process, or if the connection was lost because the process ended.
func (c *child) explain(err error, lost bool) error {
	if c.hung.Load() {
		err = setting.Errorf("it hangs: it sent nothing for %v, the limit that %s raises", c.watchdog.limit, setting.PluginTimeout)
	} else if lost && c.awaitExit() {
		err = fmt.Errorf("its process ended (%v)", c.cmd.ProcessState)
	}
	return c.log.attach(err)
}

// explainStart replaces go-plugin's error for a failed start with one that names the cause, and adds the last log lines.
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
