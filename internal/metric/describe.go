package metric

import (
	"fmt"
	"slices"
	"strings"
)

// Describe words a metric for messages, with its unit or its box, as in "sky metric, in arcsec".
func Describe[Name ~string](spec Spec[Name]) string {
	spec = Resolve(spec)
	name, periods := SplitBox(spec.Name)
	text := string(name) + " metric"
	switch unit := UnitOf(spec); {
	case spec.SphereRadius == EarthRadius:
		return fmt.Sprintf("%s on a sphere of radius %v %s", text, spec.SphereRadius, unit)
	case unit != "":
		return text + ", in " + unit
	case spec.SphereRadius != 0:
		return fmt.Sprintf("%s on a sphere of radius %v", text, spec.SphereRadius)
	case periods == nil:
		return text
	case slices.Min(periods) == slices.Max(periods):
		return fmt.Sprintf("%s in a periodic box of side %v", text, periods[0])
	}
	sides := make([]string, len(periods))
	for axis, period := range periods {
		sides[axis] = fmt.Sprint(period)
		if period == 0 {
			sides[axis] = "open"
		}
	}
	return text + " in a periodic box of " + strings.Join(sides, " x ")
}
