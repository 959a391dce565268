// Command geohost-pipe is the child process of the Python package, and is not for people to run.
// It holds the package's oracles, and answers its calls through package host, with the bundled plugins in this process.
//
// Each call under way has a connection to itself, which carries the messages of [wire.Pipe]; call.go has
// their headers. Closing a connection cancels its call, so an interrupted caller has nothing to tidy.
//
// Standard input is a lifeline: the process ends when it does. It also carries orders, of 8 bytes each. An order is
// the handle of an oracle to free, or else 0 to hand over a new connection, on which the process then sends one byte.
// Two more descriptors may come with the connection's: those of [wire.Shared]'s receipts and memory. The byte is 1 if they are used.
// Where descriptors cannot be handed over, the argument "loopback" makes the process listen on a port instead; see loopback.go.
package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/version"
)

const (
	garbagePercent = 10
	// gracePeriod is how long cancelled calls get to remove their partial files and stop their plugins.
	gracePeriod = 3 * time.Second
	orderSize   = 8
)

func main() {
	bulk.LimitGarbage(garbagePercent)
	if threads, err := strconv.Atoi(os.Getenv("GEOHOST_THREADS")); err == nil && threads > 0 {
		runtime.GOMAXPROCS(min(threads, runtime.GOMAXPROCS(0)))
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	s := newServer(ctx)
	orders, err := listen(os.Args[1:], s)
	if err != nil {
		fmt.Fprintf(os.Stderr, "geohost-pipe %s: %v\n", version.String(), err)
		os.Exit(2)
	}
	go func() {
		defer stop()
		obey(orders, s)
	}()
	<-ctx.Done()
	time.AfterFunc(gracePeriod, func() { os.Exit(1) })
	s.close()
}

// listen starts to take connections in the way that the arguments name, and returns the stream of orders.
func listen(args []string, s *server) (io.Reader, error) {
	switch {
	case len(args) == 1 && args[0] == "loopback":
		return os.Stdin, listenOnLoopback(os.Stdin, os.Stdout, s.serve)
	case len(args) == 1 && args[0] == "descriptors":
		return takeDescriptors(os.Stdin, s.serveShared)
	}
	return nil, fmt.Errorf("only geohost's Python package starts this program")
}

// obey frees oracles as it is told to, until the orders end.
func obey(orders io.Reader, s *server) {
	var order [orderSize]byte
	for {
		if _, err := io.ReadFull(orders, order[:]); err != nil {
			return
		}
		if handle := binary.LittleEndian.Uint64(order[:]); handle != 0 {
			go s.free(handle)
		}
	}
}
