package main

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"
)

// resultWriter is standard output. It reports a reader that has left as
// [io.ErrClosedPipe], and on Ctrl-C gives up on one that has stalled, as a pager does.
type resultWriter struct {
	ctx        context.Context
	file       *os.File
	console    *console
	onTerminal bool
}

func (w *resultWriter) Write(p []byte) (int, error) {
	if w.onTerminal {
		w.console.dropBar()
	}
	var n int
	done := make(chan error, 1)
	go func() {
		var err error
		n, err = w.file.Write(p)
		done <- err
	}()
	select {
	case <-w.ctx.Done():
		return 0, w.ctx.Err()
	case err := <-done:
		if isBrokenPipe(err) {
			err = io.ErrClosedPipe
		}
		return n, err
	}
}

// Stat lets the host see which file, if any, the shell has put behind standard output.
func (w *resultWriter) Stat() (os.FileInfo, error) { return w.file.Stat() }

// Fd lets the host see whether standard output is a terminal.
func (w *resultWriter) Fd() uintptr { return w.file.Fd() }

func isBrokenPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	if runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)) {
		return true
	}
	return errors.Is(err, syscall.EPIPE)
}
