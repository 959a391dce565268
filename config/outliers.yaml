# The distance to a measure of every row; the largest are the outliers.
data:
  scan: {path: ../examples/data/atoms.csv}
oracles:
  index: {kind: points.index, data: scan}
jobs:
  - {op: density.estimate, oracle: index, with: {measure: dtm, k: 50}}
