package sdk

import "reflect"

// ExactGeometryOracle declares that its items are exactly the points or balls that it reports: it lists
// their geometry on request, and each of its distances is measured to those under its [Metric], which is
// one of geohost's. A caller may then compute with the items without testing that first, as a sketch
// otherwise does, and may index a copy of them. A false declaration gives wrong answers; sdktest checks it.
type ExactGeometryOracle interface {
	WithinOracle
	// ExactGeometry returns its receiver, and whether the declaration holds. The receiver keeps a type
	// that embeds this oracle, and may change its answers, from inheriting the declaration.
	ExactGeometry() (self Oracle, exact bool)
}

// HasExactGeometry reports whether o itself makes the declaration of [ExactGeometryOracle], and offers [CanWithin].
func HasExactGeometry(o Oracle) bool {
	declarer, ok := o.(ExactGeometryOracle)
	if !ok {
		return false
	}
	self, exact := declarer.ExactGeometry()
	// Types are compared because comparing oracles panics if they hold slices.
	return exact && baseType(self) == baseType(o) && CapabilitiesOf(o).Has(CanWithin)
}

// baseType returns the type of o, or the type that it points to.
func baseType(o Oracle) reflect.Type {
	t := reflect.TypeOf(o)
	if t != nil && t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}
