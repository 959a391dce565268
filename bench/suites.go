package main

// standard holds the suites that run when none is named.
var standard = []suite{
	{"kth", kthSuite},
	{"listing", listingSuite},
	{"knn-command", knnCommandSuite},
	{"clean", cleanSuite},
	{"dimensions", dimensionsSuite},
	{"command", commandSuite},
	{"pairs", pairsSuite},
	{"geo", geoSuite},
	{"spaces", spacesSuite},
	{"files", filesSuite},
	{"laz", lazSuite},
	{"balls", ballsSuite},
	{"sketch", sketchSuite},
	{"strays", straysSuite},
	{"density", densitySuite},
	{"cluster", clusterSuite},
	{"dbscan", dbscanSuite},
	{"probing", probingSuite},
	{"planar", planarSuite},
	{"cliffs", cliffsSuite},
	{"wire", wireSuite},
	{"serve", serveSuite},
	{"python", pythonSuite},
}

// onRequest holds the suites that run only when named, as they need many gigabytes of memory and disk,
// measure no speed, or write into docs.
var onRequest = []suite{
	{"scale", scaleSuite},
	{"dask", daskSuite},
	{"sketch-proofs", sketchProofsSuite},
	{"sketch-sizes", sketchSizesSuite},
}
