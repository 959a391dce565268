"""Opens what was written from the files of write.py.

NAME.copied has rows 1 and 2 and two more columns, and NAME.converted has all rows.
"""
import glob
import os
import sys
import warnings

import duckdb
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
from astropy.table import Table

os.chdir(sys.argv[1])

for source in glob.glob("*.parquet"):
    copied, converted = source + ".copied", source + ".converted"
    for path in (copied, converted):
        rows = len(pd.read_parquet(path))
        assert len(pl.read_parquet(path)) == len(duckdb.read_parquet(path).to_arrow_table()) == rows, path
        group = pq.read_metadata(path).row_group(0)
        for i in range(group.num_columns):
            assert set(group.column(i).encodings) <= {"PLAIN", "RLE", "RLE_DICTIONARY"}, path
    added = ["distance", "true"]
    before, after = pl.read_parquet(source)[1:3], pl.read_parquet(copied)
    assert after.drop(added).schema == before.schema and after.drop(added).equals(before), source
    assert after.select(added).rows() == [(0.5, "a"), (1.5, None)], source
    assert pq.read_schema(copied).types[:-2] == pq.read_schema(source).types, source
    if source.startswith("integers"):
        assert pl.read_parquet(converted).rows() == pl.read_parquet(source).rows(), source

frame = pd.read_parquet("pandas.parquet.copied")
pd.testing.assert_frame_equal(frame.iloc[:, :-2], pd.read_parquet("pandas.parquet").iloc[1:])
pd.testing.assert_frame_equal(pd.read_parquet("typed.parquet.converted"), pd.read_parquet("typed.parquet"))
assert pl.read_parquet("polars.parquet.converted").rows() == pl.read_parquet("polars.parquet").rows()
assert pq.read_table("arrow.parquet.converted")["at"] == pq.read_table("arrow.parquet")["at"]
assert list(pd.read_parquet("int_names.parquet.copied")) == ["0", "1", "2", "distance", "true"]
assert b"32633" in pq.read_schema("geoarrow.parquet.copied").field("geometry").metadata[b"ARROW:extension:metadata"]

warnings.simplefilter("error")
radians = Table.read("radians.parquet.copied", format="parquet")
assert radians["ra"].unit == "rad" and list(radians["distance"]) == [0.5, 1.5]
assert list(radians["flux"].mask) == [True, False]
assert list(Table.read("skycoord.parquet.copied", format="parquet")["c"].dec.deg) == [6, 7]
assert Table.read("typed.parquet.converted", format="parquet", include_names=["note"])["note"][0] == "a"
