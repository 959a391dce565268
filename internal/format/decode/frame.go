package decode

import "github.com/geohost/geohost/internal/setting"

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
