"""GIS files: GeoJSON, GeoPackage and shapefiles, all by way of the same layers."""

from pathlib import Path

from inpnet.formats import Outcome, ReadOptions, WriteOptions
from inpnet.formats.gis.attributes import add_results
from inpnet.formats.gis.classify import is_ours
from inpnet.formats.gis.geojson import read_geojson, write_geojson
from inpnet.formats.gis.geopackage import read_geopackage, write_geopackage
from inpnet.formats.gis.layer import Dataset, all_points
from inpnet.formats.gis.projection import in_model_crs, is_site_grid, settle_crs, to_wgs84
from inpnet.formats.gis.reader import from_layers
from inpnet.formats.gis.shapefile import read_shapefiles, write_shapefiles
from inpnet.formats.gis.writer import to_layers, undrawn
from inpnet.formats.inp.reader import collector_paused
from inpnet.formats.tables.reader import SheetSourceMap
from inpnet.model.network import Network


@collector_paused()
def read(name: str, options: ReadOptions) -> Outcome:
    match Path(name).suffix.lower():
        case ".gpkg":
            dataset = read_geopackage(name)
        case ".shp":
            dataset = read_shapefiles(name, options.encoding)
        case _:
            dataset = read_geojson(name, options.encoding)
    crs = str(options.crs) if options.crs else None
    if not is_ours(dataset.layers) and (dataset.crs or not crs):
        settle_crs(dataset, name)
    if crs and not dataset.crs:
        dataset.warnings.append(
            f"{name} names no coordinate system, so it is taken to be in {crs}."
        )
    layers = in_model_crs(dataset, crs, name)
    crs = crs or dataset.model_crs or dataset.crs
    outcome = from_layers(Dataset(layers, crs, warnings=dataset.warnings), name, options)
    if isinstance(origin := outcome.network.origin, SheetSourceMap):
        origin.crs = crs
        origin.remember(outcome.network)
    return outcome


def write(network: Network, name: str, options: WriteOptions) -> list[str]:
    crs_as_read = network.origin.crs if isinstance(network.origin, SheetSourceMap) else None
    layers, crs = to_layers(network), str(options.crs) if options.crs else crs_as_read
    add_results(layers, network, options.results, options.time)
    suffix = Path(name).suffix.lower()
    if suffix == ".geojson":
        crs = None if crs and is_site_grid(crs) else crs
        write_geojson(to_wgs84(layers, crs, name) if crs else Dataset(layers), name)
        consequence = "were not reprojected to the longitude and latitude that GeoJSON expects"
    else:
        (write_geopackage if suffix == ".gpkg" else write_shapefiles)(Dataset(layers, crs), name)
        consequence = "have no coordinate system"
    warnings = list(undrawn(layers))
    if not crs and all_points(layers):
        warnings.append(f'the coordinates {consequence}. Give their crs, such as "EPSG:27700".')
    return warnings
