// Command geohost answers proximity queries from the command line. It turns
// flags into a pipeline and hands that to package host; it holds no geometry.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

// The exit statuses.
const (
	exitOK          = 0
	exitFailed      = 1
	exitInvalid     = 2
	exitInterrupted = 130
)

const garbagePercent = 10

func main() {
	bulk.LimitGarbage(garbagePercent)
	// Once SIGPIPE is caught, a closed pipe is an error from Write, and plugins are stopped in good order.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.

	terminal := newConsole(ctx, os.Stdout, os.Stderr)
	err := execute(ctx, terminal, os.Args[1:])
	os.Exit(conclude(ctx, terminal, err))
}

func execute(ctx context.Context, terminal *console, args []string) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	a := &app{console: terminal}
	root := a.rootCommand(args)
	root.SetContext(ctx)
	if err := a.addAlgorithm(root, args); err != nil {
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !a.parsed {
		return sdk.Errorf(sdk.ErrInvalid, "%w\nSee '%s --help'.", err, cmd.CommandPath())
	}
	return err
}

// conclude tells the user of err, and returns the exit status.
func conclude(ctx context.Context, terminal *console, err error) int {
	switch {
	case err == nil || errors.Is(err, io.ErrClosedPipe):
		return exitOK
	case ctx.Err() != nil:
		return exitInterrupted
	}
	terminal.fail(err)
	if errors.Is(err, sdk.ErrInvalid) {
		return exitInvalid
	}
	return exitFailed
}
