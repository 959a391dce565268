# points and balls -> union -> sketch: how far the 2,000th nearest of a protein's atoms and three probes is.
data:
  atoms: {path: ../examples/data/atoms.csv, cols: [x, y], radius_col: radius}
  probes: {points: [[0, 0], [100, 0], [50, 60]]}
  places: {points: [[50, 10], [500, 500]]}
oracles:
  protein: {kind: balls.index, data: atoms}
  markers: {kind: points.index, data: probes}
  both: {kind: points.union, from: [markers, protein]}
  quick: {kind: points.sketch, from: [both], with: {k: 2000, eps: 0.2}}
jobs:
  - {op: kth, oracle: quick, queries: places, verify: 2}
