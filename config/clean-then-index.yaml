# Clean, then index: drop the galaxies that lie far from all others, and ask an index of the rest.
# To keep that index, add the job {op: save, oracle: clean, out: clean.geo}.
data:
  galaxies: {path: ../examples/data/galaxies.csv, box: 100}
  cleaned: {job: denoise}
  places: {points: [[0, 0, 0], [50, 50, 50]]}
oracles:
  raw: {data: galaxies}
  clean: {data: cleaned}
jobs:
  - name: denoise
    op: density.estimate
    oracle: raw
    with: {measure: dtm, k: 20, exclude_self: true}
    where: value < 2 * median(value)
    rows: true
  - {op: kth, oracle: clean, queries: places, with: {k: 10}}
