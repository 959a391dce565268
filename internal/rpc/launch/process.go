// Package launch finds plugins, starts them and stops them.
package launch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"

	"github.com/geohost/geohost/internal/rpc/awake"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/tempdir"
	"github.com/geohost/geohost/sdk"
)

const (
	// startTimeout is how long a plugin has to listen and describe itself.
	startTimeout = 30 * time.Second
	// defaultTimeout is how long a plugin may stay silent during a call.
	defaultTimeout = 10 * time.Minute
	// exitGrace is how long a plugin has to exit, once told to or once its connection breaks.
	exitGrace = 500 * time.Millisecond
)

// Spec says how to start a plugin.
type Spec struct {
	// Name stands for the plugin in messages, and prefixes its kinds.
	Name string
	// Command is the program and its arguments. Relative paths start from Dir.
	Command []string
	// Dir is the plugin's working folder; empty means the host's.
	Dir string
	// SHA256, unless empty, is the digest in hex that the file of the plugin's code must have:
	// the program, or else the script or program that an interpreter or a launcher is given.
	SHA256 string
	// Threads is the plugin's GOMAXPROCS; 0 means all cores.
	Threads int
	// Timeout is how long it may stay silent during a call; 0 means 10 minutes.
	// Time in which the host is suspended, or the plugin waits for an input, does not count.
	Timeout time.Duration
	// Logger, unless nil, gets the plugin's log under its name.
	Logger hclog.Logger
}

// Process is a running plugin.
type Process struct {
	child   *child
	manager *goplugin.Client
	client  *wire.Client
	plugin  sdk.Plugin
	close   func() error
}

// Start starts a plugin and asks what it offers. The context bounds only that:
// the process runs until [Process.Close], or until the host dies.
func Start(ctx context.Context, spec Spec) (*Process, error) {
	// On Windows plugins listen on TCP, which any local user can reach. Elsewhere
	// a private folder guards their sockets, and TLS would only cost time.
	return startProcess(ctx, spec, runtime.GOOS == "windows")
}

// startProcess is [Start], and offers the plugin mutual TLS if told to.
func startProcess(ctx context.Context, spec Spec, offerTLS bool) (*Process, error) {
	program, _, err := spec.resolve()
	if err != nil {
		return nil, err
	}
	p := &Process{child: newChild(program, spec)}
	p.close = sync.OnceValue(p.stop)
	p.child.offersTLS = offerTLS
	config := &goplugin.ClientConfig{
		AutoMTLS:         offerTLS,
		HandshakeConfig:  wire.Handshake,
		Plugins:          goplugin.PluginSet{},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		GRPCDialOptions:  append(wire.DialOptions(), p.child.watchdog.dialOptions()...),
		StartTimeout:     math.MaxInt64, // go-plugin's timer runs while the host is suspended, so startTimeout replaces it.
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: socketRoot()},
		SkipHostEnv:      true,
		SyncStdout:       p.child.log.writer(),
		SyncStderr:       p.child.log.writer(),
		Logger:           hclog.NewNullLogger(),
		RunnerFunc: func(_ hclog.Logger, handshake *exec.Cmd, sockets string) (runner.Runner, error) {
			p.child.sockets, p.child.cmd.Env = sockets, append(p.child.cmd.Env, handshake.Env...)
			return p.child, nil
		},
	}
	p.manager = goplugin.NewClient(config)

	go wire.Prepare() // The host would otherwise be idle while the plugin starts.
	starting, cancel := awake.WithTimeout(ctx, startTimeout)
	defer cancel()
	stopKill := context.AfterFunc(starting, p.child.kill)
	err = p.connect(starting, spec.Name, config)
	if stopKill() && err == nil {
		return p, nil
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	} else if starting.Err() != nil {
		err = fmt.Errorf("plugin %q did not start: %w", spec.Name, p.child.log.attach(fmt.Errorf("no answer within %v", startTimeout)))
	}
	return nil, errors.Join(err, p.Close())
}

// dial starts the process and connects to it. If the host offered TLS and the handshake has no certificate, it connects without
// TLS. The handshake comes through the plugin's own standard output, so no other user can force that downgrade.
func (p *Process) dial(config *goplugin.ClientConfig) (goplugin.ClientProtocol, error) {
	if _, err := p.manager.Start(); err != nil {
		return nil, err
	}
	if fields := p.child.handshake(); p.child.offersTLS && len(fields) == certificateField {
		config.TLSConfig = nil // go-plugin reads it only as it dials.
		if fields[networkField] == "tcp" {
			p.child.log.logger.Warn("it listens on TCP without TLS, so other users of this machine can call it; see docs/protocol.md")
		}
	}
	return p.manager.Client()
}

func (p *Process) connect(ctx context.Context, name string, config *goplugin.ClientConfig) error {
	protocol, err := p.dial(config)
	if failure, ok := errors.AsType[*fs.PathError](err); ok && p.child.sockets == "" {
		return sdk.Errorf(sdk.ErrInvalid, "plugin %q did not start: %w", name, tempdir.Unusable(socketRoot(), failure))
	}
	if err != nil {
		return fmt.Errorf("plugin %q did not start: %w", name, p.child.explainStart(err))
	}
	conn := protocol.(*goplugin.GRPCClient).Conn // Only gRPC is allowed.
	p.client, err = wire.Connect(ctx, wire.Remote{Name: name, Conn: conn, Dir: p.child.sockets, Explain: p.child.explain})
	if err != nil {
		return err
	}
	inputs := &inputWatch{watchdog: p.child.watchdog}
	p.plugin = inputs.wrap(p.client.Plugin())
	return nil
}

// Plugin returns what the process offers, under the name that it was started by.
func (p *Process) Plugin() sdk.Plugin { return p.plugin }

// Ended returns a channel that is closed once the process has ended.
func (p *Process) Ended() <-chan struct{} { return p.child.exited }

// LogEnd logs the process's exit status and last log lines. Call it only once the process has ended.
func (p *Process) LogEnd() { p.child.log.logger.Warn(p.child.explain(nil, true).Error()) }

// Close ends the process and its children, and with them its oracles and any
// calls under way. It may be called again, and from any goroutine.
func (p *Process) Close() error { return p.close() }

func (p *Process) stop() error {
	p.child.stop()
	if p.client != nil {
		p.client.Close()
	}
	p.manager.Kill() // This could hang on a live process; now it only closes the connection.
	return os.RemoveAll(p.child.sockets)
}

// socketRoot returns the temporary folder, or /tmp if a socket's path would not work there.
func socketRoot() string {
	// A socket's path may have 103 bytes on macOS, of which go-plugin takes up to 38. A "|"
	// in it would break the handshake, whose separator that is.
	const longest = 103 - 38
	root, err := filepath.Abs(os.TempDir())
	if runtime.GOOS != "windows" && (err != nil || len(root) > longest || strings.ContainsAny(root, "|\n")) {
		return "/tmp"
	}
	return root
}
