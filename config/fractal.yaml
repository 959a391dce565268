# Centres, diameter and hull of an infinite set. `make build` puts the example plugin beside geohost.
data:
  places: {points: [[0.5, 0.3], [1, 1]]}
oracles:
  gasket: {kind: fractal.sierpinski}
jobs:
  - {op: convexhull.kcenter, oracle: gasket, with: {k: 50}}
  - {op: convexhull.diameter, oracle: gasket}
  - {op: convexhull.hull, oracle: gasket, queries: places}
