package lammps

import (
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/trajectory"
)

func copyFrame(in *decode.Input, opts decode.Options, out decode.Output) (decode.Copier, error) {
	return trajectory.Copy(lines.NewReader(in.Reader), &header{keepsLines: true}, opts, out)
}

// Names implements [trajectory.CopiedHeader]. An added x would be taken for the position.
func (h *header) Names() (taken []string, declared bool) { return slices.Concat(h.columns, axes), true }

// Text implements [trajectory.CopiedHeader].
func (h *header) Text(atoms int64, _ []decode.Type, added []trajectory.Column) string {
	text := slices.Clone(h.lines)
	text[h.countLine] = strconv.FormatInt(atoms, 10)
	for _, column := range added {
		text[len(text)-1] += " " + column.Name
	}
	return strings.Join(text, "\n") + "\n"
}
