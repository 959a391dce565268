# How deeply each atom of a protein is buried, measured to the other atoms' surfaces.
data:
  atoms: {path: ../examples/data/atoms.csv, radius_col: radius}
oracles:
  protein: {kind: balls.index, data: atoms}
jobs:
  - {op: kth, oracle: protein, with: {k: 100, exclude_self: true}}
