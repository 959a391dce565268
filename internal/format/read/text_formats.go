package read

import (
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lammps"
	"github.com/geohost/geohost/internal/format/obj"
	"github.com/geohost/geohost/internal/format/text"
)

// textFormats lists the formats that are lines of text. They lead the table of formats.
var textFormats = []decode.Format{
	text.Format,
	lammps.Format,
	obj.Format,
}
