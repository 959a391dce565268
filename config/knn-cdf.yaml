# The distances from random points to their k-th nearest galaxy, in a periodic box of side 100.
# The second job is the control: points without clustering. examples/knn-cdf draws both.
data:
  galaxies: {path: ../examples/data/galaxies.csv, box: 100}
  randoms: {path: ../examples/data/randoms.csv, box: 100}
oracles:
  clustered: {data: galaxies}
  uniform: {data: randoms}
jobs:
  - {op: kth, oracle: clustered, queries: randoms, with: {k: [1, 2, 4, 8]}}
  - {op: kth, oracle: uniform, with: {k: [1, 2, 4, 8], exclude_self: true}}
