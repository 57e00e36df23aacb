"""Writes the samples beside it with xarray. The .nc files need netCDF4, and zarr.zip needs zarr 3."""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

HERE = Path(__file__).parent

heat = 270 + np.arange(30).reshape(5, 3, 2) / 4
heat[1, 1, 0] = np.nan
data = xr.Dataset(
    {
        "heat": (("time", "lat", "site"), heat, {"units": "K", "long_name": "température"}),
        "level": (("time", "bin"), np.arange(-7, 8, dtype="int8").reshape(5, 3)),
        "frozen": ("site", [True, False]),
        "warden": ("site", ["Zoé", "Al"]),
        "visited": ("site", np.array(["2020-05-01T06:30", "NaT"], dtype="datetime64[ns]")),
        "total": ((), 12.5),
    },
    coords={
        "time": np.arange("2021-02-27", "2021-03-04", dtype="datetime64[D]").astype("datetime64[ns]"),
        "lat": np.array([50.1, 50.2, 50.3], dtype="float32"),
        "site": ["Léman", "Annecy"],
    },
    attrs={"title": "Lakes"},
)
packed = {"dtype": "int16", "scale_factor": 0.25, "add_offset": 270.0, "_FillValue": -99}

if sys.argv[1] == "netcdf":
    data.to_netcdf(HERE / "classic.nc", format="NETCDF3_64BIT", unlimited_dims=["time"], encoding={"heat": packed})
    data[["level"]].drop_vars("time").to_netcdf(HERE / "one-record.nc", format="NETCDF3_CLASSIC", unlimited_dims=["time"])
    chunked = {**packed, "zlib": True, "chunksizes": (2, 2, 1)}
    data.to_netcdf(HERE / "netcdf4.nc", encoding={"heat": chunked, "warden": {"dtype": "S1"}})
    xr.Dataset({"depth": ("site", [3, 8])}).to_netcdf(HERE / "netcdf4.nc", group="bed", mode="a")
else:
    with tempfile.TemporaryDirectory() as folder:
        chunks = {"chunks": (1, 2, 2)}
        data.to_zarr(f"{folder}/v2.zarr", zarr_format=2, encoding={"heat": {**packed, **chunks}})
        data.to_zarr(f"{folder}/v3.zarr", zarr_format=3, encoding={"heat": {"_FillValue": -99.0, **chunks}})
        sharded = {**chunks, "shards": (3, 4, 2)}
        data.to_zarr(f"{folder}/sharded.zarr", zarr_format=3, consolidated=False, encoding={"heat": sharded})
        shutil.make_archive(HERE / "zarr", "zip", folder)
