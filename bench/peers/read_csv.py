"""Prints the seconds that pandas takes to read a file. Usage: read_csv.py FILE REPEATS."""

import sys
from functools import partial

import pandas

from library import fastest

if __name__ == "__main__":
    print(fastest(int(sys.argv[2]), partial(pandas.read_csv, sys.argv[1]))[0])
