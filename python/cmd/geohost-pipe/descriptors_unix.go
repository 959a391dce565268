//go:build unix

package main

import (
	"errors"
	"io"
	"net"
	"os"
	"runtime"
	"syscall"
	"time"

	"github.com/geohost/geohost/internal/rpc/wire"
)

// sharingDescriptors is how many descriptors a connection with shared memory has: its socket, its receipts and the memory.
const sharingDescriptors = 3

// descriptorReader reads from a Unix socket, and serves each connection that comes with the bytes.
type descriptorReader struct {
	socket *net.UnixConn
	serve  func(io.ReadWriteCloser, *wire.Shared)
}

// takeDescriptors returns the orders that arrive on a Unix socket.
func takeDescriptors(socket *os.File, serve func(io.ReadWriteCloser, *wire.Shared)) (io.Reader, error) {
	conn, err := net.FileConn(socket)
	if err != nil {
		return nil, err
	}
	unix, ok := conn.(*net.UnixConn)
	if !ok {
		return nil, errors.New("standard input is not a Unix socket")
	}
	return descriptorReader{unix, serve}, nil
}

func (r descriptorReader) Read(p []byte) (int, error) {
	const descriptorSize = 4
	control := make([]byte, syscall.CmsgSpace(sharingDescriptors*descriptorSize))
	n, controlLength, flags, _, err := r.socket.ReadMsgUnix(p, control)
	if err != nil {
		return 0, err
	}
	if flags&syscall.MSG_CTRUNC != 0 {
		// Its sender would wait for ever for the acknowledgement.
		return 0, errors.New("a connection was lost, as too many files are open")
	}
	messages, err := syscall.ParseSocketControlMessage(control[:controlLength])
	for _, message := range messages {
		descriptors, _ := syscall.ParseUnixRights(&message) // Any other kind of message holds none.
		if len(descriptors) > 0 {
			go r.accept(descriptors)
		}
	}
	return n, err
}

// accept acknowledges a connection with one byte, and serves it. The sender keeps its copy of the
// descriptor open until then, since macOS may discard a socket that only a message refers to.
func (r descriptorReader) accept(descriptors []int) {
	var shared *wire.Shared
	acknowledgement := []byte{0}
	if len(descriptors) == sharingDescriptors {
		receipts := os.NewFile(uintptr(descriptors[1]), "receipts")
		defer func() { _ = receipts.Close() }()
		memory, err := syscall.Mmap(descriptors[2], 0, wire.SharedBytes, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
		_ = syscall.Close(descriptors[2])
		if err == nil { // Otherwise the socket carries everything.
			defer func() { _ = syscall.Munmap(memory) }()
			shared, acknowledgement[0] = &wire.Shared{Memory: memory, Receipts: receipts}, 1
		}
	}
	socket := &pollingSocket{File: os.NewFile(uintptr(descriptors[0]), "connection"), descriptor: descriptors[0]}
	_, _ = socket.Write(acknowledgement) // If the sender has left, serve finds that out.
	r.serve(socket, shared)
}

const (
	// maxRead keeps a read under 2 GiB, from which macOS refuses it. Package os does the same for its own calls.
	maxRead = 1 << 30
	// pollTime is how long a socket polls before it sleeps. It covers a turn of a Python loop, and waking Python's core.
	pollTime = 250 * time.Microsecond
	// After a poll has failed, reads sleep at once for restTime. The caller is then slow, or needs the core that a poll would hold.
	restTime = 20 * pollTime
)

// pollingSocket is a blocking socket that polls while its caller's requests come in quick succession.
// Waking two sleeping cores would otherwise be half of a lone query's time.
type pollingSocket struct {
	*os.File
	descriptor int
	// failed is when the last poll that failed began.
	failed time.Time
}

func (s *pollingSocket) Read(p []byte) (int, error) {
	began := time.Now()
	if began.Sub(s.failed) < restTime || runtime.NumCPU() == 1 {
		return s.File.Read(p)
	}
	for time.Since(began) < pollTime {
		if n, _, err := syscall.Recvfrom(s.descriptor, p[:min(len(p), maxRead)], syscall.MSG_DONTWAIT); err == nil {
			return n, endIfEmpty(n)
		}
	}
	s.failed = began
	return s.File.Read(p)
}

func endIfEmpty(n int) error {
	if n == 0 {
		return io.EOF
	}
	return nil
}
