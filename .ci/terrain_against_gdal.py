"""Opens every elevation file in a folder with roadsketch, and compares its terrain with GDAL's reading.

Usage: terrain_against_gdal.py ROADSKETCH FOLDER
"""

import base64
import json
import pathlib
import re
import subprocess
import sys
import tempfile
import warnings
import zipfile

import numpy as np
import rasterio
from rasterio.warp import transform

SAMPLES = 2000
PICTURE_PIXEL_M = 30
WEB_MERCATOR_WIDTH_M = 2 * np.pi * 6378137

# A file that is resampled may differ by these shares of the height that it changes from cell to cell.
MEDIAN_SHARE, P99_SHARE = 0.1, 0.6


def reference(path, scratch):
    """GDAL's heights, their placement and coordinate system, and the flags that roadsketch needs."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            member = max(archive.infolist(), key=lambda info: info.file_size)
            path = scratch / (path.name[:7] + ".hgt")
            path.write_bytes(archive.read(member))
    with rasterio.open(path) as file:
        bands, placement, crs = file.read(masked=True).astype(float), file.transform, file.crs
    if path.suffix != ".png":
        return bands[0], placement, crs or ("EPSG:4326" if abs(placement.a) < 0.01 else None), []
    rows, columns = bands[0].shape
    if len(bands) == 1:
        half = PICTURE_PIXEL_M / 2
        placement = rasterio.Affine(PICTURE_PIXEL_M, 0, -half, 0, -PICTURE_PIXEL_M, rows * PICTURE_PIXEL_M - half)
        flags = ["--terrain-width", str((columns - 1) * PICTURE_PIXEL_M), "--terrain-heights", "0,6553.5"]
        return bands[0] / 10, placement, None, flags
    zoom, x, y = map(int, re.findall(r"\d+", path.stem))
    side, edge = WEB_MERCATOR_WIDTH_M / 2**zoom, WEB_MERCATOR_WIDTH_M / 2
    placement = rasterio.Affine(side / columns, 0, x * side - edge, 0, -side / rows, edge - y * side)
    return 256 * bands[0] + bands[1] + bands[2] / 256 - 32768, placement, "EPSG:3857", []


def heights_at(terrain, x, y):
    lattice = terrain["lattice"]
    grid = np.frombuffer(base64.b64decode(terrain["heights_m"]), "<f4").reshape(lattice["rows"], -1)
    u, v = ((np.array(at) - origin) / lattice["cell_m"] for at, origin in zip((x, y), lattice["origin"]))
    i, j = np.clip(u.astype(int), 0, grid.shape[1] - 2), np.clip(v.astype(int), 0, grid.shape[0] - 2)
    south, north = (grid[row, i] * (1 - u + i) + grid[row, i + 1] * (u - i) for row in (j, j + 1))
    return south * (1 - v + j) + north * (v - j)


def agrees(program, path, scratch):
    heights, placement, crs, flags = reference(path, scratch)
    heights = np.ma.masked_invalid(heights)
    (scratch / "empty.json").write_text("{}")
    command = [program, "sketch", scratch / "empty.json", "--terrain", path, *flags, "-o", scratch / "out.roads"]
    subprocess.run(command, check=True, capture_output=True)
    project = json.loads((scratch / "out.roads").read_text())["project"]

    known = np.argwhere(~np.ma.getmaskarray(heights))
    rows, columns = known[np.random.default_rng(1).integers(len(known), size=SAMPLES)].T
    x, y = placement * (columns + 0.5, rows + 0.5)
    if crs:
        x, y = transform(crs, project["crs"], x, y)
    errors = np.abs(heights_at(project["terrain"], x, y) - np.asarray(heights[rows, columns]))
    median, p99 = np.percentile(errors, [50, 99])
    steps = np.abs(np.diff(heights)).compressed()
    print(f"{path.name}: median {median:.2f} m, 99th percentile {p99:.2f} m, worst {errors.max():.2f} m")
    return median <= MEDIAN_SHARE * steps.mean() and p99 <= P99_SHARE * np.percentile(steps, 99)


def main(program, folder):
    warnings.simplefilter("ignore")
    paths = sorted(path for path in pathlib.Path(folder).iterdir() if path.suffix != ".prj")
    with tempfile.TemporaryDirectory() as scratch:
        wrong = [path.name for path in paths if not agrees(program, path, pathlib.Path(scratch))]
    if wrong or not paths:
        sys.exit(f"these differ from GDAL: {wrong}")


if __name__ == "__main__":
    main(*sys.argv[1:])
