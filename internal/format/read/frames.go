package read

import (
	"io"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file opens the frames of a trajectory, and adds the column that numbers them.

const frameColumn = "frame"

// cutFrames returns the input's frames. If it is no trajectory it returns nil, and the input can still be opened.
func cutFrames(in *decode.Input, opts Options) (decode.Frames, error) {
	format, err := findFormat(in, opts)
	if err != nil || format.Frames == nil {
		return nil, err
	}
	return format.Frames(in, opts.decoding())
}

// openFrame opens a frame that was cut from the named file.
func openFrame(name string, frame *decode.FrameText, opts Options) (decode.Decoder, decode.Schema, error) {
	opts.Frame = new(int) // The text holds no other.
	return openAsFormat(frame.Input(name), frame.Format, opts, frame.Number)
}

// addFrameColumn adds the frame's number to the fields of a trajectory, if that column is wanted and the file has none of the name.
func addFrameColumn(decoder decode.Decoder, schema decode.Schema, opts Options, number int) (decode.Decoder, decode.Schema) {
	_, isFrame := decoder.(decode.OneFrame)
	isWanted := opts.allFrames || hasName(opts.decoding().Mentioned, frameColumn)
	if !isFrame || !isWanted || len(schema.Fields) == 0 || hasField(schema.Fields, frameColumn) {
		return decoder, schema
	}
	added, cell := len(schema.Fields), strconv.Itoa(number)
	schema.Fields = append(slices.Clip(schema.Fields), decode.Field{Name: frameColumn, Type: decode.Int64, Identifier: true})
	adder := &columnAdder{Decoder: decoder, adds: func(field int) bool { return field == added }, cell: func(int) string { return cell }}
	return decode.OneFrame{Decoder: adder}, schema
}

// frameChain decodes all the frames of a trajectory as one table. Its schema is that of the first frame with atoms.
type frameChain struct {
	// Decoder reads the current frame.
	decode.Decoder
	name   string
	frames decode.Frames
	opts   Options
	schema decode.Schema
}

func openFrameChain(name string, frames decode.Frames, opts Options) (decode.Decoder, decode.Schema, error) {
	c := &frameChain{name: name, frames: frames, opts: opts}
	err := c.openNext()
	if err == io.EOF {
		return c, decode.Schema{Empty: true}, nil
	}
	return c, c.schema, err
}

// openNext moves to the next frame that has atoms.
func (c *frameChain) openNext() error {
	frame, err := c.frames.Next()
	for err == nil && frame.Rows == 0 {
		frame, err = c.frames.Next()
	}
	if err != nil {
		return err
	}
	decoder, schema, err := openFrame(c.name, frame, c.opts)
	if err != nil {
		return err
	}
	if c.Decoder == nil {
		c.schema = schema
	}
	if !slices.EqualFunc(schema.Fields, c.schema.Fields, func(a, b decode.Field) bool { return a.Name == b.Name }) {
		return decode.Invalid("frame %d has %s, but those before it have %s; rows are written only from frames with the same columns",
			frame.Number, describeColumns(schema, c.schema), describeColumns(c.schema, schema))
	}
	c.Decoder = decoder
	return nil
}

func (c *frameChain) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	for {
		if ready, expected, err = c.Decoder.Advance(chosen); err != io.EOF {
			return ready, expected, err
		}
		if err := c.openNext(); err != nil {
			return 0, 0, err
		}
	}
}
