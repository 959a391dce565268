# Pick depots, then assign: 50 cities that leave no other far away, and the nearest of them to each city, in km.
# The column neighbor_id is the depot's row in the file of cities.
data:
  cities: {path: ../examples/data/cities.csv, keep: [name]}
  depots: {job: pick, keep_neighbor: [id, name]}
oracles:
  world: {data: cities}
  sites: {data: depots}
jobs:
  - {name: pick, op: convexhull.kcenter, oracle: world, with: {k: 50}}
  - {op: knn, oracle: sites, queries: cities, with: {k: 1}}
