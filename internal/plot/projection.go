package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

// projection holds all that differs between drawing on a plane and on a map. X runs across the picture, and Y up.
type projection interface {
	// toXY returns the position of a point's first two coordinates, and fromXY is its inverse.
	toXY(point []float64) picture.XY
	fromXY(at picture.XY) (first, second float64)
	// period is the step in X after which the picture repeats, or 0 if it does not.
	period() float64
	// leftEdge is the X at which a picture of a whole period starts.
	leftEdge() float64
	// extentAcross returns the range of X to show, given the one that holds the set's box and the queries.
	extentAcross(lo, hi float64, data sdk.Dataset, queries sdk.Points) (float64, float64)
	// aspect returns the length of a unit of X over that of a unit of Y, in a picture whose middle is at y.
	aspect(y float64) float64
	// maxY bounds the size of Y.
	maxY() float64
	// distancePerY is the distance that a unit of Y covers.
	distancePerY() float64
	// labelAxes says in a scene what its axes are.
	labelAxes(scene *picture.Scene, xName, yName string)
	// units names the units of a distance, and of the area or volume that a density is taken over.
	units() (distance, volume string)
}

// projectionFor takes a resolved metric.
func projectionFor(m sdk.Metric, dim int) projection {
	if m.SphereRadius == 0 {
		return plane{dim: dim}
	}
	globe := worldMap{radius: m.SphereRadius, unit: metric.UnitOf(m)}
	if m.Name == sdk.Sky {
		return skyMap{globe}
	}
	return globe
}

// plane draws the first two coordinates as they are.
type plane struct{ dim int }

func (plane) toXY(point []float64) picture.XY              { return picture.XY{X: point[0], Y: point[1]} }
func (plane) fromXY(at picture.XY) (first, second float64) { return at.X, at.Y }
func (plane) period() float64                              { return 0 }
func (plane) leftEdge() float64                            { return 0 }
func (plane) aspect(float64) float64                       { return 1 }
func (plane) maxY() float64                                { return sdk.MaxCoordinate }
func (plane) distancePerY() float64                        { return 1 }

func (plane) extentAcross(lo, hi float64, _ sdk.Dataset, _ sdk.Points) (float64, float64) {
	return lo, hi
}

func (plane) labelAxes(scene *picture.Scene, xName, yName string) {
	scene.XLabel, scene.YLabel = xName, yName
}

func (p plane) units() (distance, volume string) {
	if p.dim == 2 {
		return "units of the axes", "unit of area"
	}
	return "units of the axes", "unit of volume"
}

// worldMap is the equirectangular projection of a sphere: longitude across and latitude up, in degrees.
type worldMap struct {
	radius float64
	// unit is empty if the radius is in none that is known.
	unit string
}

const (
	fullTurn, halfTurn, quarterTurn = 360, 180, 90
	radiansPerDegree                = math.Pi / halfTurn
	// minMapAspect keeps a map about a pole from narrowing to nothing. It is the cosine of 78 degrees.
	minMapAspect = 0.2
)

func (worldMap) toXY(point []float64) picture.XY             { return picture.XY{X: point[1], Y: point[0]} }
func (worldMap) period() float64                             { return fullTurn }
func (worldMap) leftEdge() float64                           { return -halfTurn }
func (worldMap) maxY() float64                               { return quarterTurn }
func (w worldMap) distancePerY() float64                     { return w.radius * radiansPerDegree }
func (worldMap) labelAxes(scene *picture.Scene, _, _ string) { scene.Degrees = true }

func (w worldMap) units() (distance, volume string) {
	if w.unit == "" {
		return fmt.Sprintf("units of which the radius is %.15g", w.radius), "unit of area"
	}
	return w.unit, w.unit + "²"
}

func (worldMap) fromXY(at picture.XY) (latitude, longitude float64) {
	return at.Y, math.Remainder(at.X, fullTurn)
}

// aspect makes a map true to scale at its middle latitude.
func (worldMap) aspect(latitude float64) float64 {
	return max(math.Cos(latitude*radiansPerDegree), minMapAspect)
}

// extentAcross narrows a range that is wide only because the places straddle its ends.
func (worldMap) extentAcross(west, east float64, data sdk.Dataset, queries sdk.Points) (float64, float64) {
	hasBalls := slices.ContainsFunc(data.Radii, func(r float64) bool { return r > 0 })
	if east-west <= halfTurn || data.Len() == 0 || hasBalls {
		return west, east
	}
	for _, middle := range []float64{0, halfTurn} {
		lo, hi := math.Inf(1), math.Inf(-1)
		for place := range slices.Chunk(slices.Concat(data.Points.Coords, queries.Coords), 2) {
			longitude := nearestCopy(place[1], middle, fullTurn)
			lo, hi = min(lo, longitude), max(hi, longitude)
		}
		if hi-lo <= halfTurn {
			return lo, hi
		}
	}
	return west, east
}

// skyMap is a worldMap seen from inside, as astronomers draw it: X is the right ascension's negative, which so grows to the left.
type skyMap struct{ worldMap }

func (skyMap) toXY(point []float64) picture.XY { return picture.XY{X: -point[1], Y: point[0]} }
func (skyMap) leftEdge() float64               { return -fullTurn }

func (skyMap) fromXY(at picture.XY) (declination, rightAscension float64) {
	return at.Y, math.Remainder(-at.X, fullTurn)
}

func (s skyMap) extentAcross(lo, hi float64, data sdk.Dataset, queries sdk.Points) (float64, float64) {
	least, most := s.worldMap.extentAcross(-hi, -lo, data, queries)
	return -most, -least
}

// labelAxes keeps the columns' own names unless they are ra and dec or absent, since the pair may be galactic.
func (skyMap) labelAxes(scene *picture.Scene, first, second string) {
	scene.Sky, scene.XLabel, scene.YLabel = true, second, first
	if first == "x" || strings.EqualFold(first, "dec") {
		scene.XLabel, scene.YLabel = "right ascension", "declination"
	}
}

// nearestCopy moves x by whole periods to within half a period of middle. A period of 0 leaves it alone.
func nearestCopy(x, middle, period float64) float64 {
	if period == 0 {
		return x
	}
	return middle + math.Remainder(x-middle, period)
}
