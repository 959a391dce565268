package write

import (
	"io"

	"github.com/geohost/geohost/sdk"
)

// xyz encodes points as lines of words: the coordinates, and then any other columns.
type xyz struct {
	delimited
	shape Shape
}

func newXYZ(out sink, shape Shape) encoder {
	return &xyz{delimited{blocks: blockWriter{out: out}, delimiter: ' '}, shape}
}

// begin names the columns in a comment, which other programs skip. Bare x, y and z need none.
func (x *xyz) begin(t sdk.Table) error {
	if !x.shape.Degrees && (len(t) == x.shape.Axes || x.shape.Unnamed) {
		return nil
	}
	if _, err := io.WriteString(x.blocks.out, "# "); err != nil {
		return err
	}
	return x.delimited.begin(t)
}
