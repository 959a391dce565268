package trajectory

import (
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
)

// cutter is a [decode.Frames]. It holds the text of one frame at a time.
type cutter struct {
	text   *lines.Reader
	header Header
	latest decode.FrameText
}

// Cut returns the frames of a trajectory. open reads one of them, as it would a file.
func Cut(in *decode.Input, header Header, open func(*decode.Input, decode.Options) (decode.Decoder, decode.Schema, error)) decode.Frames {
	c := &cutter{text: lines.Of(in), header: header, latest: decode.FrameText{Number: -1, Format: &decode.Format{Open: open}}}
	c.text.Transcript = &c.latest.Text
	return c
}

func (c *cutter) Next() (*decode.FrameText, error) {
	cut := &c.latest
	cut.Number++
	cut.Text, cut.LinesAbove = cut.Text[:0], c.text.Line
	frame, err := start(c.text, c.header, cut.Number)
	if err != nil {
		return nil, err
	}
	cut.Rows = frame.Atoms
	return cut, frame.skipRest()
}
