package wire

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

const (
	// pipeBuffer is the size of the read and write buffers. A small message fits in one, and large columns bypass them.
	pipeBuffer = 1 << 16
	// maxPipeText bounds a message's header and its announcement.
	maxPipeText = 1 << 28
)

// Pipe carries the wire's batches over a plain stream of bytes, for a client that has no gRPC. A message is
//
//	4 bytes   the length of the header, little-endian
//	4 bytes   the length of the announcement
//	...       the header, which is the caller's
//	...       the announcement: the protocol's Batch as JSON, or nothing if there are no columns
//	...       the columns' cells, packed as the protocol has them
//
// The cells of large columns may go through [Shared] memory instead. Many goroutines may send; one receives.
type Pipe struct {
	reader  pipeReader
	sending sync.Mutex
	writer  *bufio.Writer
	// text is the buffer for a received header and announcement.
	text     []byte
	received decodedAnnouncements
	sent     announcement
	// These are nil unless memory is shared.
	ringIn  *ringReader
	ringOut *ringWriter
}

// announcement caches the last description of a batch that was sent, with its JSON. Most
// messages repeat the previous description, so this saves encoding it.
type announcement struct {
	batch *pb.Batch
	text  []byte
}

func (a *announcement) encode(b *pb.Batch) (text []byte, err error) {
	same := func(x, y *pb.Column) bool {
		return x.Name == y.Name && x.Type == y.Type && x.Count == y.Count && x.Masked == y.Masked && x.AbsentText == y.AbsentText
	}
	if a.batch == nil || a.batch.Dim != b.Dim || !slices.EqualFunc(a.batch.Columns, b.Columns, same) {
		a.batch = b
		a.text, err = json.Marshal(b)
	}
	return a.text, err
}

// decodedAnnouncements caches the descriptions of received batches by their JSON. A caller's loop makes few kinds of call.
type decodedAnnouncements map[string]*pb.Batch

// decode returns nil if the text announces no batch.
func (d decodedAnnouncements) decode(text []byte) *pb.Batch {
	const capacity = 64
	if b := d[string(text)]; b != nil {
		return b
	}
	b := new(pb.Batch)
	if json.Unmarshal(text, b) != nil || slices.Contains(b.Columns, nil) {
		return nil
	}
	if len(d) == capacity {
		clear(d)
	}
	d[string(text)] = b
	return b
}

type pipeReader struct{ *bufio.Reader }

func (pipeReader) faultf(format string, args ...any) error {
	return sdk.Errorf(sdk.ErrInvalid, "malformed request: "+format, args...)
}

// NewPipe returns the server's end of a pipe over stream.
func NewPipe(stream io.ReadWriter) *Pipe {
	return &Pipe{
		reader:   pipeReader{bufio.NewReaderSize(stream, pipeBuffer)},
		writer:   bufio.NewWriterSize(stream, pipeBuffer),
		received: decodedAnnouncements{},
	}
}

// Share has large columns pass through memory. It must precede the first message.
func (p *Pipe) Share(s Shared) {
	const half = SharedBytes / 2
	p.ringIn = &ringReader{ring: ring{memory: s.Memory[:half], receipts: s.Receipts}, pipeReader: p.reader}
	p.ringOut = &ringWriter{ring: ring{memory: s.Memory[half:], receipts: s.Receipts}}
}

// Message is a received message. Its header is valid until the next call of [Pipe.Receive], and the caller may keep its columns.
type Message struct {
	Header []byte
	batch  batch
}

// Receive returns the next message. After an error the pipe is of no use.
func (p *Pipe) Receive() (Message, error) {
	var lengths [8]byte
	if _, err := io.ReadFull(p.reader, lengths[:]); err != nil {
		return Message{}, err
	}
	header, announced := int(binary.LittleEndian.Uint32(lengths[:])), int(binary.LittleEndian.Uint32(lengths[4:]))
	if header > maxPipeText || announced > maxPipeText {
		return Message{}, p.reader.faultf("its header is over %d MiB", maxPipeText>>20)
	}
	var err error
	p.text, err = readPacked(p.reader, p.text, header+announced)
	if err != nil || announced == 0 {
		return Message{Header: p.text}, err
	}
	b := p.received.decode(p.text[header:])
	if b == nil {
		return Message{}, p.reader.faultf("%q announces no batch", p.text[header:])
	}
	m := Message{Header: p.text[:header], batch: batch{columns: make(sdk.Table, 0, len(b.Columns)), dim: int(b.Dim)}}
	for _, c := range b.Columns {
		var cells cellReader = p.reader
		if p.ringIn != nil && fitsRing(c) {
			cells = p.ringIn.column(c)
		}
		column, err := readColumn(cells, c, nil)
		if err != nil {
			return Message{}, err
		}
		m.batch.columns = append(m.batch.columns, column)
	}
	return m, nil
}

// Wait blocks until the next message begins to arrive, or returns an error if the stream
// ends. It must not run at the same time as [Pipe.Receive].
func (p *Pipe) Wait() error {
	_, err := p.reader.Peek(1)
	return err
}

// Send writes a message. Part of it may stay in the buffer until [Pipe.Flush].
func (p *Pipe) Send(header []byte, columns sdk.Table) error {
	b, parts, err := batch{columns: columns}.pack()
	if err != nil {
		return err
	}
	p.sending.Lock()
	defer p.sending.Unlock()
	var text []byte
	if len(columns) > 0 {
		text, err = p.sent.encode(b)
	}
	lengths := binary.LittleEndian.AppendUint32(p.writer.AvailableBuffer(), uint32(len(header)))
	lengths = binary.LittleEndian.AppendUint32(lengths, uint32(len(text)))
	write := func(parts ...[]byte) {
		for _, part := range parts {
			if err == nil {
				_, err = p.writer.Write(part)
			}
		}
	}
	write(lengths, header, text)
	filled := false
	for _, c := range b.Columns {
		own := parts[:partsOf(c)]
		parts = parts[len(own):]
		if err == nil && p.ringOut != nil && fitsRing(c) {
			filled, err = true, p.ringOut.writeColumn(p.writer, own[0])
		} else {
			write(own...)
		}
	}
	if filled && err == nil {
		return p.writer.Flush() // The bytes that stand for slots would never fill the buffer.
	}
	return err
}

// Flush writes what is waiting.
func (p *Pipe) Flush() error {
	p.sending.Lock()
	defer p.sending.Unlock()
	return p.writer.Flush()
}

// Items interprets the message's columns as the items of a data set.
func (m Message) Items() (*sdk.Items, error) {
	items := new(sdk.Items)
	return items, itemsLayout(items).fill(m.batch)
}

// NeighborsRequest interprets the message's columns as those of a question for the nearest items.
func (m Message) NeighborsRequest() (sdk.NeighborsRequest, error) {
	var q question
	err := q.layout().fill(m.batch)
	return sdk.NeighborsRequest{Queries: q.queries, K: q.singleK(), Radius: q.radius}, err
}

// Table returns the message's columns.
func (m Message) Table() sdk.Table { return m.batch.columns }

// Cells returns how many cells the message's columns have in all.
func (m Message) Cells() (cells int) {
	for _, column := range m.batch.columns {
		cells += column.Cells.Len()
	}
	return cells
}

// HasOwnRows reports whether the message names an oracle's own rows as its queries, which takes few cells however many they are.
func (m Message) HasOwnRows() bool {
	return slices.ContainsFunc(m.batch.columns, func(column sdk.Column) bool { return column.Name == "own" })
}

// Question mirrors the protocol's Question message. Capability is a name, as [sdk.Capability.String] gives it.
type Question struct {
	Capability string
	Eps, Power float64
	Geometry   bool
	// Want names the columns of the answer to send. If it is empty, all are.
	Want []string
}

// Wanted removes from a piece of the answer the columns that are not to be sent.
func (q Question) Wanted(columns sdk.Table) sdk.Table {
	return slices.DeleteFunc(columns, func(column sdk.Column) bool { return len(q.Want) > 0 && !slices.Contains(q.Want, column.Name) })
}

// capabilityNamed holds each capability by its name.
var capabilityNamed = sync.OnceValue(func() map[string]sdk.Capability {
	named := map[string]sdk.Capability{}
	for number := range pb.Capability_name {
		capability := capabilitiesFromWire(pb.Capability(number))
		named[capability.String()] = capability
	}
	return named
})

// Answer asks an oracle a question, with the columns of m as the queries. It sends
// each batch of the answer as a message with no header.
func (p *Pipe) Answer(ctx context.Context, o sdk.Oracle, asked Question, m Message) error {
	q := question{capability: capabilityNamed()[asked.Capability], eps: asked.Eps, power: asked.Power, geometry: asked.Geometry}
	if err := q.layout().fill(m.batch); err != nil {
		return p.reader.faultf("%v", err)
	}
	return respond(ctx, o, q, func(b batch) error { return p.Send(nil, asked.Wanted(b.columns)) })
}
