package decode

import (
	"bytes"

	"github.com/geohost/geohost/internal/setting"
)

// OneFrame wraps the decoder of a format that has frames, to show that it has applied
// [Options.Frame].
type OneFrame struct{ Decoder }

// CheckFrame refuses a frame that was asked of a file that has none.
func CheckFrame(opened Decoder, frame *int) error {
	if _, heeded := opened.(OneFrame); frame != nil && !heeded {
		return Invalid("it has no frames: %s is for chemical XYZ files and LAMMPS dumps", setting.Frame)
	}
	return nil
}

// Frames cuts a trajectory into its frames, in one pass that never goes back.
type Frames interface {
	// Next returns the next frame, or io.EOF. It is valid until the next call.
	Next() (*FrameText, error)
}

// FrameText is one frame of a trajectory, in memory.
type FrameText struct {
	// Number counts the file's frames from 0, and Rows is how many atoms this one has.
	Number int
	Rows   int64
	// Text holds the header and the atoms. In the file it follows LinesAbove lines.
	Text       []byte
	LinesAbove int
	// Format opens the text as a file of one frame.
	Format *Format
}

// Input returns the frame as a file of the given name.
func (f *FrameText) Input(name string) *Input {
	return &Input{Reader: bytes.NewReader(f.Text), Name: name, Format: f.Format, LinesAbove: f.LinesAbove, heldBytes: len(f.Text)}
}

// BufferSize returns how many bytes to read at once. A small frame in memory gets a small buffer,
// since clearing a whole block would take longer than parsing the frame.
func (in *Input) BufferSize() int {
	if in.heldBytes == 0 {
		return BlockSize
	}
	return min(BlockSize, in.heldBytes+1) // The spare byte lets one filling of the buffer reach the end.
}
