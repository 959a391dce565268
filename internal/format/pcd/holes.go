package pcd

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// organised is a cloud laid out as an image, with a point for each pixel. A pixel
// that measured nothing is a hole, and has NaN in its position.
type organised struct {
	*colourTable
	position []int // the properties x, y and z
}

// isOrganised reports whether the header gives the cloud more than one row of pixels.
func isOrganised(header map[string][]string) bool {
	height, err := strconv.Atoi(strings.Join(header["height"], " "))
	return err == nil && height > 1
}

func newOrganised(points *colourTable) organised {
	cloud := organised{colourTable: points}
	for i, p := range points.Properties {
		if slices.Contains([]string{"x", "y", "z"}, strings.ToLower(p.Name)) {
			cloud.position = append(cloud.position, i)
		}
	}
	return cloud
}

// Omits reports whether the current point is a hole.
func (o organised) Omits() (omitted bool, what string) {
	for _, field := range o.position {
		x, ok := o.Number(field)
		// C prints the sign of a NaN, and on Windows adds its kind, as in -nan(ind).
		if ok && math.IsNaN(x) || !ok && strings.HasPrefix(strings.ToLower(o.Text(field)), "-nan") {
			return true, "holes (NaN points of an organised cloud)"
		}
	}
	return false, ""
}
