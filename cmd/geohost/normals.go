package main

import (
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/sdk"
)

var normalsCommand = query{
	op:    bundled.Normals,
	use:   "normals SOURCE [-k 16] [-r R] [--towards X,Y,Z] [--features]",
	short: "Estimate surface normals and curvature",
	long: `Fit a plane to each query's k nearest rows, to all those within a radius, or with both
to the k nearest within it. Normals point up, or towards a place. Too few or collinear
neighbours give absent values. In PLY, PCD and LAS, they replace any that the rows have.

Columns: query, nx, ny, nz, curvature; with --features, also linearity, planarity,
sphericity, verticality, and eigenvalue1 to eigenvalue3, largest first.`,
	example: `  geohost normals scan.ply -o normals.ply
  geohost normals scan.laz -r 0.5 --features -o features.las
  geohost normals room.pcd -k 30 --towards 0,0,1.5 -o normals.pcd`,
	flags: []paramFlag{
		{"k", "k", "k", sdk.IntParam, "how many `rows` to fit (default 16, or with -r all within it)"},
		radiusFlag,
		{"towards", "towards", "", sdk.FloatsParam, "turn the normals towards this `place`, such as the scanner's (default up)"},
		{"features", "features", "", sdk.BoolParam, "add the measures of shape, and the eigenvalues"},
	},
}
