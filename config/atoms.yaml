# How deeply is each atom of a protein buried? The further it must reach to find
# 100 others, the nearer it is to the surface.
#
#   geohost run config/atoms.yaml > burial.csv
#   geohost run config/atoms.yaml --set jobs.0.with.k=500
data:
  atoms: {path: ../examples/data/atoms.csv, cols: [x, y, z], keep: [radius]}
oracles:
  centres: {kind: points.index, data: atoms}
jobs:
  - {op: kth, oracle: centres, with: {k: 100, exclude_self: true}}
