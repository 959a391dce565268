"""Writes Parquet files as other tools do, into the folder that is given."""
import datetime
import os
import random
import sys

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, Table
from astropy.time import Time

os.chdir(sys.argv[1])

# Integers of every width and sign, over their whole range, in every encoding.
random.seed(1)
columns = {"row": pa.array(range(700))}
for name in [sign + "int" + str(bits) for sign in ("", "u") for bits in (8, 16, 32, 64)]:
    low, high = int(np.iinfo(name).min), int(np.iinfo(name).max)
    values = [high, low, None, high] + [random.randint(low, high) for _ in range(696)]
    columns[name] = pa.array(values, name)
integers = pa.table(columns)
pl.from_arrow(integers).write_csv("integers.csv")
pl.from_arrow(integers).write_parquet("integers_polars.parquet")
pq.write_table(integers, "integers_dictionary.parquet")
for encoding in ("PLAIN", "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"):
    path = f"integers_{encoding}.parquet"
    pq.write_table(integers, path, use_dictionary=False, column_encoding=encoding, row_group_size=300)
for version in ("V1", "V2"):
    duckdb.sql(f"copy integers to 'integers_{version}.parquet' (parquet_version {version}, dictionary_size_limit 1)")

plane = {"a": [0.0, 3, 6], "b": [0.0, 4, 8]}
frame = pd.DataFrame({
    **plane,
    "wait": pd.to_timedelta(["30h", "-1.5s", None]),
    "seconds": np.array([1, 2, 3], "timedelta64[s]"),
    "grade": pd.Categorical(["high", "low", None], ["low", "unused", "high"], ordered=True),
    "when": pd.date_range("2024-03-30", periods=3, tz="Europe/Paris"),
    "local": pd.date_range("1960-01-01", periods=3, unit="ns"),
    "day": [datetime.date(2024, 2, 29), None, datetime.date(1, 1, 1)],
    "at": [datetime.time(1, 2, 3), datetime.time(23, 59, 59, 5), None],
    "note": ["a", None, ""],
})
frame.to_parquet("typed.parquet")
months = pd.period_range("2024-01", periods=3, freq="M")
frame = frame.assign(nothing=None, code=pd.Categorical([7, 8, 9]), month=months)
frame.set_axis(pd.Index([9, 2, 5], name="k")).to_parquet("pandas.parquet")
described = pa.Table.from_pandas(frame[["a", "b", "wait", "code", "month"]])
with pq.ParquetWriter("bare_pandas.parquet", described.schema, store_schema=False) as writer:
    writer.write_table(described)
    writer.add_key_value_metadata(described.schema.metadata)
places = pd.DataFrame({"t": [1.0, 2, 3], "lat": [1.0, 2, 3], "lon": [2.0, 3, 4]})
places.set_index(["lat", "lon"]).to_parquet("named_index.parquet")
pd.DataFrame(np.eye(3)).to_parquet("int_names.parquet")

pl.DataFrame({
    **plane,
    "wait": [datetime.timedelta(days=2)] * 3,
    "at": [datetime.time(1, 2, 3)] * 3,
    "grade": pl.Series(["y", "x", "y"], dtype=pl.Enum(["x", "z", "y"])),
    "nothing": [None] * 3,
}).write_parquet("polars.parquet")
duckdb.sql("""copy (select i * 3.0::double a, i * 4.0::double b, time '01:02:03' clock, date '2024-01-02' d, 'n' || i n,
    timestamptz '2024-01-01 00:00:00+00' w, [i::varchar, null] l from range(3) t(i))
    to 'duckdb.parquet' (parquet_version V2)""")
pq.write_table(pa.table({
    **plane,
    "inner": pa.array([{"wait": 1, "nothing": None}] * 3, pa.struct({"wait": pa.duration("ms"), "nothing": pa.null()})),
    "at": pa.array([1, 2, 3], pa.time32("ms")),
}), "arrow.parquet")
marks = {"ARROW:extension:name": "geoarrow.wkb", "ARROW:extension:metadata": '{"crs":"EPSG:32633"}'}
schema = pa.schema([("a", pa.float64()), pa.field("geometry", pa.binary(), metadata=marks)])
pq.write_table(pa.table([plane["a"], [b"\1\1" + bytes(19)] * 3], schema), "geoarrow.parquet")

flux = MaskedColumn([1.0, 2, 3], mask=[False, True, False])
angles = Table({"ra": [np.pi, 1, 2], "dec": [0.0, 0, 0], "flux": flux}, units={"ra": "rad", "dec": "rad"})
angles.write("radians.parquet")
stars = SkyCoord([15, 16, 17], [5, 6, 7], unit="deg")
Table({"m": [1.0, 2, 3], "c": stars, "t": Time([5e4] * 3, format="mjd")}).write("skycoord.parquet")

parted = pd.DataFrame({"a": [0.0, 1, 2], "b": 0.0, "year": [2023, 2023, 2024], "site": ["a/b c=é%", None, "NA"]})
parted.to_parquet("by_pandas", partition_cols=["year", "site"])
pl.from_pandas(parted).write_parquet("by_polars", partition_by=["year", "site"])
parts = pa.Table.from_pandas(parted)
duckdb.sql("copy parts to 'by_duckdb' (format parquet, partition_by (year, site))")
