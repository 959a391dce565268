package main

import (
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/sdk"
)

// query describes a command that is shorthand for a pipeline of one job.
type query struct {
	op                        string
	use, short, long, example string
	flags                     []paramFlag
	yields                    yield
	// adapt, unless nil, changes the pipeline that the flags would give. chosen tells that --oracle was given.
	adapt func(oracle *config.Oracle, job *config.Job, chosen bool) error
	// asksOwnRows marks a command whose queries are always its source's rows.
	asksOwnRows bool
}

// yield is the sort of a command's result, which decides its common flags.
type yield int

const (
	perQuery    yield = iota // a table about queries
	perNeighbor              // the same, with a column of neighbours
	perRow                   // a table whose column id names rows
	perRadius                // a table about all the queries together
	perSet                   // a table about the whole set
	verdict                  // a check against data
	savedFile
	pictureFile
)

var (
	measureFlags = []paramFlag{
		{"measure", "measure", "", sdk.StringParam, "the density `measure`: knn, dtm, sum or lof (default knn)"},
		{"power", "power", "", sdk.FloatParam, "the power `p` of dtm or sum (default 2)"},
		{"f", "f", "", sdk.StringParam, "the rising `function` of x that sum adds up, such as 'log(1+x)'"},
		{"log", "log", "", sdk.BoolParam, "give natural logarithms, which stay finite in high dimensions"},
	}
	radiusFlag    = paramFlag{"r", "radius", "r", sdk.FloatParam, "the `radius`, which is closed; it may carry a unit, as in 500m"}
	radiiFlag     = paramFlag{"r", "radius", "r", sdk.FloatParam, "one or more closed `radii`, separated by commas; each may carry a unit, as in 500m"}
	radiusColFlag = paramFlag{"r_col", "query-radius-col", "", sdk.StringParam, "the `column` of the queries that holds a radius for each, in place of -r"}
	unmatchedFlag = paramFlag{"unmatched", "unmatched", "", sdk.BoolParam, "give a query that has no neighbour one row of absent values"}
	exactEpsFlag  = paramFlag{"eps", "eps", "", sdk.FloatParam, "the relative `error` allowed; listings are exact whatever it is"}
)

var queryCommands = []query{
	{
		op: "kth", yields: perNeighbor,
		use:   "kth SOURCE -k K[,K...]",
		short: "Distance to the k-th nearest neighbour",
		long: `Find the distance from each query to its k-th nearest row, without listing k rows.
With weights, that is the smallest radius that holds a weight of k.

Columns: query, k, distance, lower, upper, neighbor.`,
		example: `  geohost kth scan.xyz -k 1000 -o distances.npy
  geohost kth scan.xyz -k 10,100,1000 --eps 0.1 --exclude-self
  geohost kth towns.csv --cols x,y --weight-col people -k 1e6 --queries sites.csv --keep name`,
		flags: []paramFlag{
			{"k", "k", "k", sdk.FloatsParam, "one or more `ranks`, separated by commas"},
			{"eps", "eps", "", sdk.FloatParam, "the relative `error` allowed: upper <= (1+eps) * lower (default 0, exact)"},
		},
	},
	{
		op: "knn", yields: perNeighbor,
		use:   "knn SOURCE -k K [-r R]",
		short: "List the k nearest neighbours",
		long: `List the k rows nearest to each query, by distance, then row.

Columns: query, rank, neighbor, distance.`,
		example: `  geohost knn shops.csv -k 3 --at 12.5,40
  geohost knn atoms.csv -k 8 -r 4.5 --exclude-self -o contacts.csv`,
		flags: []paramFlag{
			{"k", "k", "k", sdk.IntParam, "how many `rows` to list"},
			{"r", "radius", "r", sdk.FloatParam, "end each list at this `radius`"},
			radiusColFlag,
			unmatchedFlag,
			exactEpsFlag,
		},
	},
	{
		op: "within", yields: perNeighbor,
		use:   "within SOURCE -r R",
		short: "List the neighbours within a radius",
		long: `List the rows within a radius of each query, by distance, then row.

Columns: query, neighbor, distance.`,
		example: `  geohost within shops.csv -r 2 --at 12.5,40
  geohost within atoms.csv -r 1.9 --exclude-self -o bonds.csv`,
		flags: []paramFlag{radiusFlag, radiusColFlag, unmatchedFlag, exactEpsFlag},
	},
	{
		op:    "count",
		use:   "count SOURCE -r R[,R...]",
		short: "Count the neighbours within a radius",
		long: `Count the rows, or sum their weights, within a radius of each query, without listing them.

Columns: query, count, lower, upper; with several radii, query, r, count, lower, upper.`,
		example: `  geohost count scan.xyz -r 0.5 -o crowding.npy
  geohost count scan.xyz -r 0.1,0.2,0.5 --exclude-self
  geohost count towns.csv --cols x,y --weight-col people -r 50 --queries sites.csv`,
		flags: []paramFlag{
			radiiFlag,
			radiusColFlag,
			{"eps", "eps", "", sdk.FloatParam, "the relative `error` allowed in the radius (default 0, exact)"},
		},
	},
	{
		op: "pairs", yields: perRadius,
		use:   "pairs SOURCE -r R[,R...]",
		short: "Count the pairs within each radius",
		long: `Count the ordered pairs of a query and a row within each radius, without listing them.
Each row pairs with itself too, unless --exclude-self is given. A pair weighs the product of its weights.

Columns: r, pairs.`,
		example: `  geohost pairs scan.xyz -r 0.1,0.2,0.5 --exclude-self
  geohost pairs towns.csv --cols x,y --weight-col people -r 10,50 --queries sites.csv`,
		flags: []paramFlag{radiiFlag},
	},
	{
		op:    bundled.DensityEstimate,
		use:   "density SOURCE [-k K] [--measure knn|dtm|sum|lof]",
		short: "Estimate density from the k nearest neighbours",
		long: `Estimate a measure at each query, with bounds:

  knn   k / (the total weight x the volume of the k-th ball)
  dtm   the distance to a measure: (the mean of distance^p)^(1/p)
  sum   the sum of distance^p, or of f(distance)
  lof   the local outlier factor: about 1 inside a cluster, and more for an outlier

Columns: query, value, lower, upper.`,
		example: `  geohost density scan.xyz --measure dtm -k 50 -o outliers.csv
  geohost density towns.csv --weight-col people --log
  geohost density scan.xyz --measure lof -k 20
  geohost density scan.xyz --measure sum --f 'log(1+x)' -k 10000 --eps 0.1`,
		flags: slices.Concat([]paramFlag{
			{"k", "k", "k", sdk.FloatParam, "the `rank` (default the weight of ceil(sqrt(n)) average rows, or of 20 for lof)"},
			{"eps", "eps", "", sdk.FloatParam, "the relative `error` allowed (default 0, exact)"},
		}, measureFlags),
	},
	aggregateCommand,
	normalsCommand,
	cleanCommand,
	thinCommand,
	{
		op: bundled.DensityCluster, yields: perRow,
		use:   "cluster SOURCE --max-size S",
		short: "Cluster around few centres, with a cap on size",
		long: `Pick centres among the rows so that, with each row at its nearest centre, no
cluster has over S rows, or a weight over S.

Columns: id, center (a row), distance.`,
		example: `  geohost cluster scan.xyz --max-size 1000
  geohost cluster towns.csv --weight-col people --max-size 3e7 --keep name`,
		flags: []paramFlag{{"max_size", "max-size", "", sdk.FloatParam, "the most `rows`, or weight, of a cluster"}},
	},
	{
		op: bundled.DBSCAN, yields: perRow,
		use:   "dbscan SOURCE -r R -k MIN",
		short: "Find dense clusters of any shape, and noise",
		long: `A core row has MIN rows, or a weight of MIN, within R, itself included. Core rows within R
of each other share a cluster. Any other row joins its nearest core row within R, or is noise.

Columns: id, cluster (from 0, by lowest core row; -1 for noise), core.`,
		example: `  geohost dbscan scan.xyz -r 0.5 -k 10 -o clusters.csv
  geohost dbscan towns.csv --weight-col people -r 30km -k 1e6 --keep name`,
		flags: []paramFlag{
			radiusFlag,
			{"k", "k", "k", sdk.FloatParam, "the least `rows`, or weight, within the radius of a core row"},
		},
	},
	{
		op: bundled.Points.Quorum, yields: perSet, adapt: adaptQuorum,
		use:   "quorum SOURCE -k K",
		short: "Cluster the rows, k at a time, tightest first",
		long: `Take out the smallest ball that holds k rows, or a weight of k, within a factor
of 2, again and again. The last cluster has whatever remains.

Columns: cluster, radius, size, the centre's coordinates.`,
		example: `  geohost quorum scan.xyz -k 1000
  geohost quorum towns.csv --weight-col people -k 1e7`,
		flags: []paramFlag{{"k", "k", "k", sdk.FloatParam, "the `rows`, or weight, of each cluster"}},
	},
	{
		op: bundled.KCenter, yields: perRow,
		use:   "kcenter SOURCE -k K [--probe]",
		short: "Pick k centres that cover the set",
		long: `Pick centres in greedy order: exactly, for points, or else by nearest-point probes
alone. radius is a proved bound on the distance from the set to the centres so far.

Columns: order, id, radius, probes, the centre's coordinates.`,
		example: `  geohost kcenter towns.csv -k 20 --keep name
  geohost kcenter --oracle fractal.sierpinski -k 50`,
		flags: []paramFlag{
			{"k", "k", "k", sdk.IntParam, "the most `centres`; required unless --radius is given"},
			{"radius", "radius", "r", sdk.FloatParam, "stop once the set is covered within this `radius`"},
			{"probe", "probe", "", sdk.BoolParam, "use probes alone, even for points"},
			{"max_probes", "max-probes", "", sdk.IntParam, "the most `probes` (default 20k + 1000)"},
			{"start", "start", "", sdk.IntParam, "the first centre's `row`, when not probing (default 0)"},
		},
	},
	{
		op: bundled.Diameter, yields: perSet,
		use:   "diameter SOURCE",
		short: "Bound the greatest distance within the set",
		long: `Prove bounds on the diameter: within 1+eps in low dimensions, and within 2 beyond.

Columns: lower, upper.`,
		example: `  geohost diameter scan.xyz --eps 0.001`,
		flags: []paramFlag{
			{"eps", "eps", "", sdk.FloatParam, "the relative `error` sought (default 0.01)"},
			{"max_probes", "max-probes", "", sdk.IntParam, "the most `probes` (default 100000)"},
		},
	},
	{
		op:    bundled.Hull,
		use:   "hull SOURCE --queries FILE",
		short: "Decide which queries are inside the convex hull",
		long: `A point of the hull is always inside, and one more than eps x the diameter from it
is always outside. lower and upper bound the distance to the hull.

Columns: query, inside (true, false or unknown), lower, upper, probes.`,
		example: `  geohost hull training.csv --queries new.csv
  geohost hull scan.xyz --at 1,2,3 --proof`,
		flags: []paramFlag{
			{"eps", "eps", "", sdk.FloatParam, "the `margin`, as a share of the diameter (default 1e-4)"},
			{"max_probes", "max-probes", "", sdk.IntParam, "the most `probes` for a query (default 1000 + 20 x dimensions)"},
			{"proof", "proof", "", sdk.BoolParam, "add the evidence: rows and convex weights, or a half-space"},
		},
	},
	{
		op: "plot", yields: pictureFile, adapt: adaptPlot,
		use:   "plot SOURCE -k K -o map.png",
		short: "Draw a heat map, or the rows in the colours of a column",
		long: `Draw a heat map, with the data on top, as .png or .svg: the k-th distance with -k, a
density with --measure, or else the distance to the set. 3-D data is sliced or projected.
With --color, draw the rows in the colours of a column, over a heat map only if you ask for one.`,
		example: `  geohost plot towns.csv --weight-col people -k 1e7 -o reach.png
  geohost plot scan.xyz --measure dtm --project -o outliers.png
  geohost plot scan.laz --color classification -o classes.png
  geohost plot points.csv -k 1000 --cells -o cells.svg
  geohost plot points.csv --dbscan -r 0.5 -k 10 -o clusters.png`,
		flags: slices.Concat([]paramFlag{
			{"k", "k", "k", sdk.FloatParam, "the `rank`"},
			{"eps", "eps", "", sdk.FloatParam, "the relative `error` allowed"},
			{"title", "title", "", sdk.StringParam, "the picture's `title`"},
			{"color", "color", "", sdk.StringParam, "colour the rows by this `column`"},
			{"color_as", "color-as", "", sdk.StringParam, "the `reading` of that column: numbers or labels (default a guess)"},
			{"slice", "slice", "", sdk.FloatParam, "the `height` at which 3-D data is cut (default the middle)"},
			{"project", "project", "", sdk.BoolParam, "show 3-D data from above, by its rows' own values"},
			{"cells", "cells", "", sdk.BoolParam, "draw a sketch's cells; SOURCE is sketched unless it is saved"},
			{"quorum", "quorum", "", sdk.FloatParam, "draw the quorum balls of this `rank`"},
			{"kcenter", "kcenter", "", sdk.IntParam, "draw so many `centres`, with their covering radius and probes"},
			{"cluster", "cluster", "", sdk.FloatParam, "colour the rows by clusters of at most this `size`"},
			{"dbscan", "dbscan", "", sdk.BoolParam, "colour the rows by the clusters of dbscan at -r and -k"},
			{"r", "radius", "r", sdk.FloatParam, "the `radius` of --dbscan; it may carry a unit, as in 500m"},
			{"hull", "hull", "", sdk.BoolParam, "draw the verdicts of hull on a grid, or at --queries or --at"},
		}, measureFlags),
	},
	{
		op: "verify", yields: verdict,
		use:   "verify SOURCE -k K [--data FILE]",
		short: "Check an oracle or a saved file against a linear scan",
		long: `Ask for k-th distances, or a density sketch's measure, at rows, between them and far away,
and scan the data for the truth. The status is 1 if a bound is broken. A sketch needs its data.`,
		example: `  geohost verify scan.xyz -k 1,1000 --eps 0.1
  geohost verify reach.geo --data towns.csv --weight-col people`,
		flags: []paramFlag{
			{"k", "k", "k", sdk.FloatsParam, "one or more `ranks` (default a sketch's own)"},
			{"eps", "eps", "", sdk.FloatParam, "the relative `error` allowed"},
			{"samples", "samples", "", sdk.IntParam, "the `number` of queries (default 100)"},
		},
	},
	{
		op: "save", yields: savedFile, adapt: adaptBuild,
		use:   "build SOURCE -o FILE.geo",
		short: "Save an index or a sketch",
		long: `Save an oracle as a .geo file, which every command takes as SOURCE with the data
gone. With -k and no --oracle, it is a sketch: fixed ranks within 1+eps, in a small file.`,
		example: `  geohost build scan.xyz -o scan.geo
  geohost build towns.csv --oracle points.sketch --weight-col people -k 1e6,1e7 --eps 0.1 -o reach.geo`,
		flags: slices.Concat([]paramFlag{
			{"k", "k", "k", sdk.FloatsParam, "the `ranks` that a sketch is to hold"},
			{"eps", "eps", "", sdk.FloatParam, "a sketch's relative `error` (default 0.1)"},
			{"max_cells", "max-cells", "", sdk.IntParam, "the most `cells` that a sketch may prove (default 50 million)"},
		}, measureFlags),
	},
}
