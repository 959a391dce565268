package wire

import (
	"encoding/binary"
	"sync"

	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
)

// dataTag is the first byte of an encoded Frame that holds data: protobuf's tag for field 1, length-delimited.
const dataTag = 1<<3 | 2

// codec is gRPC's protobuf codec with a fast path for data frames, which copies the data once on
// each side and uses pooled buffers. Its encoding is ordinary protobuf.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(protocodec.Name)} }

// chunk is a data frame to send. Its data is the concatenation of parts, and has size bytes, at most chunkSize.
type chunk struct {
	parts [][]byte
	size  int
}

// received is a frame that has arrived. Exactly one field is set.
type received struct {
	frame *pb.Frame
	data  *mem.Reader
}

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	data, ok := v.(chunk)
	if !ok {
		return c.CodecV2.Marshal(v)
	}
	// The parts must be copied, as gRPC writes them after the sender has moved on.
	buffer := chunkBuffers.Get(0)
	*buffer = binary.AppendUvarint(append(*buffer, dataTag), uint64(data.size))
	for _, part := range data.parts {
		*buffer = append(*buffer, part...)
	}
	if data.size < chunkSize/16 { // Many small frames must not each pin a whole buffer.
		defer chunkBuffers.Put(buffer)
		return mem.BufferSlice{mem.Copy(*buffer, mem.DefaultBufferPool())}, nil
	}
	return mem.BufferSlice{mem.NewBuffer(buffer, &chunkBuffers)}, nil
}

func (c codec) Unmarshal(message mem.BufferSlice, v any) error {
	into, ok := v.(*received)
	if !ok {
		return c.CodecV2.Unmarshal(message, v)
	}
	reader := message.Reader()
	if tag, err := reader.ReadByte(); err == nil && tag == dataTag {
		if size, err := binary.ReadUvarint(reader); err == nil && size == uint64(reader.Remaining()) {
			into.data = reader
			return nil
		}
	}
	_ = reader.Close() // It never fails.
	frame := new(pb.Frame)
	if err := c.CodecV2.Unmarshal(message, frame); err != nil {
		return err
	}
	if body, ok := frame.Body.(*pb.Frame_Data); ok {
		into.data = mem.BufferSlice{mem.SliceBuffer(body.Data)}.Reader()
	} else {
		into.frame = frame
	}
	return nil
}

// bufferPool recycles buffers of one capacity. Unlike gRPC's pool, it does not clear them.
type bufferPool struct {
	capacity int
	pool     sync.Pool
}

var (
	// chunkBuffers hold one data frame that is being sent.
	chunkBuffers = bufferPool{capacity: 1 + binary.MaxVarintLen32 + chunkSize}
	// transportBuffers hold one of the frames of HTTP/2 in which those arrive.
	transportBuffers = bufferPool{capacity: 16 << 10}
)

func (p *bufferPool) Get(length int) *[]byte {
	if length <= p.capacity {
		if buffer, ok := p.pool.Get().(*[]byte); ok {
			*buffer = (*buffer)[:length]
			return buffer
		}
	}
	buffer := make([]byte, length, max(length, p.capacity))
	return &buffer
}

func (p *bufferPool) Put(buffer *[]byte) {
	if cap(*buffer) == p.capacity {
		p.pool.Put(buffer)
	}
}
