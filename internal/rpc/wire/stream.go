package wire

import (
	"errors"
	"io"
	"sync"

	"google.golang.org/grpc/mem"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// end holds the operations that differ between the client's and the server's end of a stream.
type end interface {
	SendMsg(any) error
	// RecvMsg returns io.EOF at the stream's orderly end.
	RecvMsg(any) error
	// handleReport handles a frame that is no part of a request or an answer: a note, progress, probe counts, or an unknown type.
	handleReport(*pb.Frame)
	// faultf reports that the other end broke the protocol.
	faultf(format string, args ...any) error
}

// stream exchanges frames and batches. Many goroutines may send; one receives.
type stream struct {
	end
	sending sync.Mutex
	// unread is what is left of the last data frame, or nil.
	unread *mem.Reader
	// previous is the last batch received, whose memory the next one reuses.
	previous sdk.Table
	// announced sums the sizes of the columns received so far. If limited is set, it may not exceed maxPublicRequestBytes.
	announced int64
	limited   bool
	// These tell whether this end may send compact columns, and whether the other may.
	sendsCompact, takesCompact bool
	// narrowed is the buffer for a compact column that is received.
	narrowed []int32
}

func (s *stream) send(frame *pb.Frame) error {
	s.sending.Lock()
	defer s.sending.Unlock()
	return s.SendMsg(frame)
}

// sendData sends header, unless nil, and then the joined parts in chunks.
func (s *stream) sendData(header *pb.Frame, parts ...[]byte) error {
	s.sending.Lock()
	defer s.sending.Unlock()
	if header != nil {
		if err := s.SendMsg(header); err != nil {
			return err
		}
	}
	var next chunk
	for _, part := range parts {
		for len(part) > 0 {
			n := min(len(part), chunkSize-next.size)
			next.parts, next.size, part = append(next.parts, part[:n]), next.size+n, part[n:]
			if next.size == chunkSize {
				if err := s.SendMsg(next); err != nil {
					return err
				}
				next = chunk{}
			}
		}
	}
	if next.size == 0 {
		return nil
	}
	return s.SendMsg(next)
}

// Write sends p as bare data frames.
func (s *stream) Write(p []byte) (int, error) {
	if err := s.sendData(nil, p); err != nil {
		return 0, err
	}
	return len(p), nil
}

// nextFrame returns the next header frame, or nil if data comes first, which is
// then in s.unread. It passes other frames to handleReport.
func (s *stream) nextFrame() (*pb.Frame, error) {
	for s.unread == nil || s.unread.Remaining() == 0 {
		if s.unread != nil {
			_ = s.unread.Close() // It never fails.
		}
		var next received
		err := s.RecvMsg(&next)
		s.unread = next.data
		if err != nil {
			return nil, err
		}
		switch next.frame.GetBody().(type) {
		case *pb.Frame_Batch, *pb.Frame_Question, *pb.Frame_Task, *pb.Frame_Saved, *pb.Frame_Opened:
			return next.frame, nil
		default:
			s.handleReport(next.frame)
		}
	}
	return nil, nil
}

// receive returns the next frame, which must not be data, or io.EOF.
func (s *stream) receive() (*pb.Frame, error) {
	frame, err := s.nextFrame()
	if frame == nil && err == nil {
		return nil, s.faultf("more data than its columns announce")
	}
	return frame, err
}

// Read reads from data frames, and fails at any other.
func (s *stream) Read(p []byte) (int, error) {
	frame, err := s.nextFrame()
	switch {
	case err != nil:
		return 0, err
	case frame != nil:
		return 0, s.faultf("another frame where data was due")
	}
	return s.unread.Read(p)
}

// finish reads the end of the stream, which brings the call's status.
func (s *stream) finish() error {
	_, err := s.receive()
	switch {
	case err == nil:
		return s.faultf("a frame after the last that was due")
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

// eofAsFault reports an early end of the stream as a protocol fault that names
// what was expected. It returns other errors unchanged.
func (s *stream) eofAsFault(what string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return s.faultf("the stream ended without %s", what)
	}
	return err
}
