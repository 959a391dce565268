# A plugin in Python, probed by the convexhull plugin. The hole of a torus is inside its hull.
plugins:
  torus: {command: [python3, ../examples/python/torus.py]}
data:
  places: {points: [[0, 0, 0], [0, 0, 1]]}
oracles:
  ring: {kind: torus.surface}
jobs:
  - {op: convexhull.kcenter, oracle: ring, with: {k: 10}}
  - {op: convexhull.hull, oracle: ring, queries: places}
