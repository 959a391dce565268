package ops

import (
	"context"
	"io"

	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// Save writes an oracle to a file from which it can be loaded again.
type Save struct{}

// Signature implements [Op].
func (Save) Signature() Signature {
	return Signature{Name: "save", Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanSave}}
}

// Check implements [Op].
func (Save) Check(sdk.Params, []sdk.Offer) error { return nil }

// CheckOutput implements [File].
func (Save) CheckOutput(format string, named bool) error {
	switch {
	case !named:
		return sdk.Errorf(sdk.ErrInvalid, "a file to write is required")
	case write.IsFormat(format):
		return sdk.Errorf(sdk.ErrInvalid, "a saved oracle is not a table: name it .geo, and not .%s", format)
	}
	return nil
}

// Write saves an oracle under the name of the kind that will load it.
func (Save) Write(ctx context.Context, to io.Writer, kind string, oracle sdk.Oracle) error {
	return geofile.Write(to, kind, func(w io.Writer) error { return sdk.Save(ctx, oracle, w) })
}
