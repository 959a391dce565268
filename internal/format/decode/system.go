package decode

import (
	"cmp"
	"fmt"
	"math"
)

// SystemID identifies a reference system, for comparing it with others and declaring it in output.
// Any part is zero if the file does not state it.
type SystemID struct {
	// Code is EPSG's or Esri's for the horizontal system, and Name is only for people.
	Code int
	Name string
	// Definition holds the numbers that define a projection.
	Definition string
	// MetresPerUnit is the unit of a projected x and y, and MetresPerHeight that of z.
	MetresPerUnit, MetresPerHeight float64
	// Mercator marks a projection that stretches distances more and more towards the poles.
	Mercator bool
	// Text defines or names the whole system, so that another file can declare it.
	// VerticalCode is that of its heights, unless Text is well-known text.
	Text         string
	VerticalCode int
}

// unitTolerance admits a unit that is written to eight digits. The two kinds of foot are 2e-6 apart.
const unitTolerance = 1e-7

// SameUnit reports whether two units are both stated, and of one size.
func SameUnit(a, b float64) bool { return b != 0 && math.Abs(a/b-1) <= unitTolerance }

func unitsDiffer(a, b float64) bool { return a != 0 && b != 0 && !SameUnit(a, b) }

// HeightScale returns the factor that puts heights in the unit of x and y, or 0 if they are not known to need one.
func (id SystemID) HeightScale() float64 {
	if !unitsDiffer(id.MetresPerHeight, id.MetresPerUnit) {
		return 0
	}
	return id.MetresPerHeight / id.MetresPerUnit
}

// Compare reports whether two systems are known to differ, and else whether they are known to be
// the same. Both are false if the two are stated in ways that cannot be compared without the EPSG
// database, such as a code and a definition.
func (id SystemID) Compare(other SystemID) (differ, same bool) {
	switch {
	case unitsDiffer(id.MetresPerUnit, other.MetresPerUnit), unitsDiffer(id.MetresPerHeight, other.MetresPerHeight):
		return true, false
	case id.Code != 0 && other.Code != 0:
		return id.Code != other.Code, id.Code == other.Code
	case id.Definition != "" && other.Definition != "":
		return id.Definition != other.Definition, id.Definition == other.Definition
	}
	return false, id.Code == other.Code && id.Definition == other.Definition
}

// String describes the system for a message. It is empty if nothing is stated.
func (id SystemID) String() string {
	text := Printable(Clip(cmp.Or(id.Name, id.Definition)))
	if id.Code != 0 {
		text = fmt.Sprintf("code %d", id.Code)
	}
	if id.MetresPerUnit != 0 && id.MetresPerUnit != 1 {
		text += fmt.Sprintf(" in units of %v m", id.MetresPerUnit)
	}
	if id.MetresPerHeight != 0 {
		text += fmt.Sprintf(" with heights in units of %v m", id.MetresPerHeight)
	}
	return text
}
