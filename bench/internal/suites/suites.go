// Package suites holds the benchmark's measurements. To add one, write a function that takes
// a [harness.Session], and list it here and in docs/performance.md.
package suites

import "github.com/geohost/geohost/bench/internal/harness"

// Standard holds the suites that run when none is named.
var Standard = []harness.Suite{
	{Name: "kth", Run: kthSuite},
	{Name: "build", Run: buildSuite},
	{Name: "listing", Run: listingSuite},
	{Name: "scans", Run: scansSuite},
	{Name: "knn-command", Run: knnCommandSuite},
	{Name: "groups", Run: groupsSuite},
	{Name: "clean", Run: cleanSuite},
	{Name: "thin", Run: thinSuite},
	{Name: "normals", Run: normalsSuite},
	{Name: "dimensions", Run: dimensionsSuite},
	{Name: "command", Run: commandSuite},
	{Name: "pairs", Run: pairsSuite},
	{Name: "frames", Run: framesSuite},
	{Name: "geo", Run: geoSuite},
	{Name: "spaces", Run: spacesSuite},
	{Name: "files", Run: filesSuite},
	{Name: "filter", Run: filterSuite},
	{Name: "laz", Run: lazSuite},
	{Name: "balls", Run: ballsSuite},
	{Name: "sketch", Run: sketchSuite},
	{Name: "strays", Run: straysSuite},
	{Name: "density", Run: densitySuite},
	{Name: "aggregate", Run: aggregateSuite},
	{Name: "cluster", Run: clusterSuite},
	{Name: "dbscan", Run: dbscanSuite},
	{Name: "probing", Run: probingSuite},
	{Name: "planar", Run: planarSuite},
	{Name: "cliffs", Run: cliffsSuite},
	{Name: "wire", Run: wireSuite},
	{Name: "serve", Run: serveSuite},
	{Name: "python", Run: pythonSuite},
	{Name: "dropin", Run: dropinSuite},
}

// OnRequest holds the suites that run only when named, as they need many gigabytes of memory and disk,
// measure no speed, or write into docs.
var OnRequest = []harness.Suite{
	{Name: "scale", Run: scaleSuite},
	{Name: "dask", Run: daskSuite},
	{Name: "sketch-proofs", Run: sketchProofsSuite},
	{Name: "sketch-sizes", Run: sketchSizesSuite},
}
