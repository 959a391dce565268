package write

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// xyz encodes points as lines of words: the coordinates, and then any other columns.
type xyz struct {
	delimited
	shape Shape
	notes []string
}

func newXYZ(out sink, shape Shape) encoder {
	return &xyz{delimited: delimited{blocks: blockWriter{out: out}, delimiter: ' '}, shape: shape}
}

// begin names the columns in a comment. The comment is omitted where a reader needs no names, as
// for plain x, y and z.
func (x *xyz) begin(t sdk.Table) error {
	isPlanar := x.shape.Axes == 2
	needsNames := x.shape.Degrees || len(t) > x.shape.Axes && (isPlanar || !x.shape.Unnamed)
	switch {
	case isPlanar:
		x.notes = append(x.notes, "the points have two coordinates, but Open3D takes a line's first three numbers: write .ply or .pcd for it")
	case needsNames:
		x.notes = append(x.notes, "the first line names the columns, so Open3D reads the file with open3d.io, but not with open3d.t.io")
	}
	if !needsNames {
		return nil
	}
	if _, err := io.WriteString(x.blocks.out, "# "); err != nil {
		return err
	}
	return x.delimited.begin(x.namedOnOneLine(t))
}

// namedOnOneLine returns t with names that cannot end the comment, as a line break would even between quotes.
func (x *xyz) namedOnOneLine(t sdk.Table) sdk.Table {
	t = slices.Clone(t)
	for i, column := range t {
		if !strings.ContainsFunc(column.Name, unicode.IsControl) {
			continue
		}
		name := strings.Join(strings.FieldsFunc(column.Name, unicode.IsControl), "_")
		for name == "" || slices.ContainsFunc(t, func(other sdk.Column) bool { return strings.EqualFold(other.Name, name) }) {
			name += "_"
		}
		t[i].Name = name
		x.notes = append(x.notes, fmt.Sprintf("column %q is written as %q", decode.Clip(column.Name), decode.Clip(name)))
	}
	return t
}

// Notes says what was changed, and what other programs cannot read.
func (x *xyz) Notes() []setting.Message {
	return slices.Concat(setting.PlainAll(x.notes), x.delimited.Notes())
}
