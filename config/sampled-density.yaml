# points -> sample -> density: how far the nearest billion people are, from a few thousand draws.
data:
  towns: {path: ../examples/data/cities.csv, weight_col: population}
  places: {points: [[48.86, 2.35], [-33.87, 151.21]]}
oracles:
  people: {kind: points.index, data: towns}
  few: {kind: points.sample, from: [people], with: {k: 1e9}}
jobs:
  - {op: density.estimate, oracle: few, queries: places, with: {measure: dtm, k: 1e9}}
