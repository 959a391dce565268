# A custom oracle, whose items are roads, under bundled algorithms. `make build` puts the example plugin beside geohost.
data:
  roads: {path: ../examples/data/roads.csv, keep_neighbor: [name]}
  homes: {points: [[7, 1], [4, 3], [14, 2]]}
oracles:
  network: {kind: roads.segments, data: roads}
jobs:
  # Each home's two nearest roads.
  - {op: knn, oracle: network, queries: homes, with: {k: 2}}
  # How remote each home is: the root mean square of its distances to three roads.
  - {op: density.estimate, oracle: network, queries: homes, with: {measure: dtm, k: 3}}
  # Four places on the roads for depots, and how far from one a road can be.
  - {op: convexhull.kcenter, oracle: network, with: {k: 4}}
