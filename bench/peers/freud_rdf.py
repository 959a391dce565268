"""The radial distribution function of atoms in a periodic cube, by freud.

Usage: freud_rdf.py IN SIDE RADIUS BINS THREADS OUT REPEATS. It prints the fewest seconds that
finding the neighbours and binning them took, and saves the pairs within each bin's outer edge.
"""

import sys
import time

import freud
import numpy as np


def main() -> None:
    side, radius = float(sys.argv[2]), float(sys.argv[3])
    freud.parallel.set_num_threads(int(sys.argv[5]))
    box = freud.box.Box.cube(side)
    points = box.wrap(np.load(sys.argv[1]) - side / 2)
    seconds = []
    for _ in range(int(sys.argv[7])):
        start = time.perf_counter()
        rdf = freud.density.RDF(bins=int(sys.argv[4]), r_max=radius).compute((box, points))
        seconds.append(time.perf_counter() - start)
    print(min(seconds))
    np.save(sys.argv[6], rdf.bin_counts.astype(float).cumsum().reshape(-1, 1))


if __name__ == "__main__":
    main()
