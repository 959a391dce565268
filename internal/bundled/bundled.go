// Package bundled is the one table of the bundled kinds that the host side knows by name:
// the default oracles for data, and what the command line's shorthands and the pictures run.
package bundled

import "strings"

// Family names the kinds that serve one sort of item.
type Family struct{ Index, Sketch, Quorum string }

// The families.
var (
	Points = Family{Index: "points.index", Sketch: "points.sketch", Quorum: "points.quorum"}
	Balls  = Family{Index: "balls.index", Sketch: "balls.sketch", Quorum: "balls.quorum"}
)

// The kinds that serve points and balls alike.
const (
	DensitySketch   = "density.sketch"
	DensityEstimate = "density.estimate"
	DensityCluster  = "density.cluster"
	Aggregate       = "density.aggregate"
	DBSCAN          = "density.dbscan"
	Normals         = "points.normals"
	KCenter         = "convexhull.kcenter"
	Diameter        = "convexhull.diameter"
	Hull            = "convexhull.hull"
)

// Thin is the kind that thins points.
const Thin = "points.thin"

// ForItems returns the family for items with or without radii. Its index is their default oracle.
func ForItems(radii bool) Family {
	if radii {
		return Balls
	}
	return Points
}

// ForKind returns the family that goes with a kind of oracle: [Balls] for that plugin's kinds, and else [Points].
func ForKind(kind string) Family { return ForItems(strings.HasPrefix(kind, "balls.")) }
