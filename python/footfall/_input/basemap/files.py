"""The layers in a basemap file, which may be of any format that the tables can have."""

import warnings
from pathlib import Path
from typing import Any

from ..._base.errors import InputError
from ..reading import Dialect, Schema, read_table
from ..reading.archives import COMPRESSED, choose_member, data_sets, decompressed, unzipped
from ..reading.extras import optional, reading_as
from ..reading.kml import Folders
from ..reading.layers import gdal_path
from ..reading.sources import JSON, LAYERS, PARQUET, ZIP_DEPTH, split_location
from ..tables import coordinates

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm")


def read_frames(location: str) -> list[Any]:
    """A GeoDataFrame for every layer of a file or a folder, or for the one that follows a #."""
    path, part = split_location(location)
    if not path.exists():
        raise InputError(f"The basemap file {location} does not exist. Check its path.")
    return _frames(path, str(path), part)


def _frames(path: Path, source: str, part: str | None) -> list[Any]:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with unzipped(path, source) as folder:
            return _folder_frames(folder, source, part)
    if suffix in COMPRESSED:
        with decompressed(path, source) as inner:
            return _frames(inner, source, part)
    if path.is_dir() and suffix != ".gdb":
        return _folder_frames(path, source, part)
    if suffix in (*_TABLES, ".txt"):
        return [_table_frame(path, source, part)]
    if suffix not in (*LAYERS, *JSON, *PARQUET):
        raise _no_layer(source)
    geopandas = optional("geopandas", "geo", source)
    with reading_as("a GIS layer", source), warnings.catch_warnings(), gdal_path(path) as file:
        # GDAL's remarks on a file's style are of no use here.
        warnings.simplefilter("ignore", RuntimeWarning)
        if suffix in PARQUET:
            return [geopandas.read_parquet(path)]
        if part and suffix in (".kml", ".kmz") and (merged := Folders(path).merged(part, "")):
            return [geopandas.read_file(merged[0])]
        names = [part] if part else geopandas.list_layers(file).dropna()["name"]
        return [geopandas.read_file(file, layer=name) for name in names]


def _folder_frames(folder: Path, source: str, part: str | None) -> list[Any]:
    kinds = ((*LAYERS, *PARQUET, ".geojson", ".topojson"), (*JSON, *_TABLES, *COMPRESSED))
    layers, others = (data_sets(folder, endings, ZIP_DEPTH) for endings in kinds)
    # Beside layers, other files are usually their notes.
    members = layers or others
    if not members:
        raise _no_layer(source)
    if part:
        member, part = choose_member(list(dict.fromkeys(layers + others)), part, "basemap", source)
        members = [member]
    return [
        frame
        for path in members
        for frame in _frames(path, f"{source}/{path.relative_to(folder).as_posix()}", part)
    ]


def _table_frame(path: Path, source: str, sheet: str | None) -> Any:
    """A table with a column of WKT, or with the coordinates of named points."""
    geopandas = optional("geopandas", "geo", source)
    table = read_table(f"{path}#{sheet}" if sheet else path, Schema("basemap"), Dialect())
    table = coordinates.located(table, None, needed=True)
    if not (kinds := coordinates.kinds(table)):
        raise _no_layer(source)
    if table.geometry and table.geometry.shapes is not None:
        shapes = table.geometry.shapes
    else:
        shapes = geopandas.points_from_xy(*coordinates.read_points(table, kinds[0]).T)
    cells = {
        name: [text or None for text in table.words(column)]
        for column, name in enumerate(table.header)
        if name != "geometry"
    }
    return geopandas.GeoDataFrame(cells, geometry=shapes)


def _no_layer(source: str) -> InputError:
    return InputError(
        f"The basemap file {source} is not a layer. Give GeoJSON, a GeoPackage, a shapefile, "
        "GeoParquet, a table with WKT or coordinates, or an .osm.pbf extract."
    )
