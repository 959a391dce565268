package columns

import (
	"cmp"
	"fmt"
	"math"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
)

// This file compares the unit of queries in flat space with their source's.

// footTolerance lets "ft" stand for either kind of foot, which are 2e-6 apart.
const footTolerance = 1e-5

// metresIn returns the size of a unit of length, and 0 for any other unit.
func metresIn(unit names.Unit) float64 {
	if unit.Quantity != names.Length {
		return 0
	}
	return unit.Size
}

// metresInName returns the size of the unit of length in a name such as x_km, or 0.
func metresInName(column string) float64 { return metresIn(names.ParseUnit(names.Of(column).Unit)) }

// inMetres spells a unit of length so that [names.ParseUnit] reads it back exactly.
func inMetres(size float64) string {
	if size == 1 {
		return "m"
	}
	return fmt.Sprintf("%v m", size)
}

// doubtQueryUnit returns a warning if the queries state a unit that is not converted, and that differs from
// the source's or cannot be compared with it. For metres, the likeliest unit of a saved index, it returns only a note.
func (s chooser) doubtQueryUnit(p position, like Layout) (warnings []setting.Message, notes []string) {
	if p.basis == byFlag || onSphere(p.metric) || like.EarthCentred() {
		return nil, nil
	}
	first := p.coords[0]
	declared, ofSystem := s.unitOf(first), s.systemOf(p.coords).MetresPerUnit
	ours := cmp.Or(metresIn(declared), ofSystem, metresInName(s.Fields[first].Name))
	theirs := like.Lengths.MetresPerUnit
	isConverted := metresIn(declared) != 0 && theirs != 0
	if theirs == 0 && len(like.Columns) > 0 {
		theirs = metresInName(like.Columns[0])
	}
	isFromFile := like.origin.basis != byNothing
	switch {
	case isConverted || ofSystem != 0 && like.origin.system.MetresPerUnit != 0: // otherSystem compares two systems.
	case ours != 0 && theirs != 0:
		if math.Abs(ours/theirs-1) > footTolerance {
			warnings = append(warnings, setting.Messagef("its unit (%s) is not the source's (%s), and is not converted; convert one, or give %s if they agree",
				inMetres(ours), inMetres(theirs), setting.QueryCols))
		}
	case isFromFile || declared == (names.Unit{}) && ofSystem == 0:
	case ours == 1:
		notes = append(notes, "it is in metres, and the source, which records no unit, is taken to be so too")
	default:
		unit := cmp.Or(decode.Printable(decode.Clip(s.Fields[first].Unit)), inMetres(ours))
		warnings = append(warnings, setting.Messagef("its unit (%s) is not converted, as a saved or served source records none; give %s if they agree",
			unit, setting.QueryCols))
	}
	return warnings, notes
}
