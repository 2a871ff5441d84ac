"""Making layers, running algorithms and reading rasters, for the tests that have QGIS."""

from dataclasses import dataclass

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from sillmark.plugin.about import EXAMPLE
from sillmark.plugin.read.features import is_null
from tests.monitoring import monitored
from tests.support import wave_field

MEUSE = str(EXAMPLE / "meuse.geojson")
MEUSE_BOUNDARY = str(EXAMPLE / "meuse_boundary.geojson")
MEUSE_MODEL = "log: 0.05 nugget + 0.59 spherical(900)"


def make_layer(kind, rows, crs="EPSG:32631", fields="v:double", name="samples"):
    """A layer in the project. Each row is a WKT text or None, then the attributes."""
    uri = f"{kind}?" + "&".join(f"field={field}" for field in fields.split())
    layer = QgsVectorLayer(uri + (f"&crs={crs}" if crs else ""), name, "memory")
    if not crs:
        layer.setCrs(type(layer.crs())())
    features = []
    for wkt, *attributes in rows:
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromWkt(wkt or ""))
        features[-1].setAttributes(attributes)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return QgsProject.instance().addMapLayer(layer)


def point_layer(rows, **options):
    """Each row is x, y and the attributes."""
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    return make_layer("Point", [(f"POINT({x!r} {y!r})", *rest) for x, y, *rest in rows], **options)


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__(False)
        self.warnings, self.lines = [], []

    def pushWarning(self, text):
        self.warnings.append(text)
        self.lines.append(text)

    def pushInfo(self, text):
        self.lines.append(text)


@dataclass
class Outcome:
    results: dict
    feedback: Log
    context: QgsProcessingContext

    def __getitem__(self, key):
        return self.results[key]

    @property
    def log(self):
        return "\n".join(self.feedback.lines)

    @property
    def warnings(self):
        return "\n".join(self.feedback.warnings)

    def layer(self, key="OUTPUT"):
        return QgsProcessingUtils.mapLayerFromString(self[key], self.context)

    def column(self, name, key="OUTPUT"):
        return [None if is_null(f[name]) else f[name] for f in self.layer(key).getFeatures()]

    def raster(self, key="ESTIMATE"):
        return Raster(self[key])


def run(name, feedback=None, **parameters):
    """Run an algorithm as the toolbox does. A failure raises QgsProcessingException."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"sillmark:{name}")
    context, feedback = QgsProcessingContext(), feedback or Log()
    context.setProject(QgsProject.instance())
    parameters = {k: str(v) if hasattr(v, "__fspath__") else v for k, v in parameters.items()}
    accepted, why = algorithm.checkParameterValues(parameters, context)
    if not accepted:
        raise QgsProcessingException(why)
    results, _ = algorithm.run(parameters, context, feedback, {}, False)
    return Outcome(results, feedback, context)


class Raster:
    """A raster's cells, with NaN for no data, read through GDAL alone."""

    def __init__(self, path):
        dataset = gdal.Open(str(path))
        self.transform, self.metadata = dataset.GetGeoTransform(), dataset.GetMetadata()
        self.crs = dataset.GetSpatialRef() and dataset.GetSpatialRef().Clone()
        shape = (dataset.RasterCount, dataset.RasterYSize, dataset.RasterXSize)
        cells = np.frombuffer(dataset.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(shape)
        self.bands = np.where(cells == dataset.GetRasterBand(1).GetNoDataValue(), np.nan, cells)
        self.cells = self.bands[0]
        self.labels = [dataset.GetRasterBand(n + 1).GetDescription() for n in range(shape[0])]

    def at(self, x, y):
        west, size, _, north, _, down = self.transform
        column, row = (x - west) / size, (y - north) / down
        assert column >= 0 and row >= 0
        return self.cells[int(row), int(column)]

    def centre(self, x, y):
        west, size, _, north, _, _ = self.transform
        return west + ((x - west) // size + 0.5) * size, north - ((north - y) // size + 0.5) * size


def borehole_layer(holes=25, seed=1):
    """Holes of six metres, sampled by the metre. Values fall with depth, and vary by place."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100, (holes, 2))
    rows = [
        (x, y, f"BH {hole}", float(top), top + 1.0)
        for hole, (x, y) in enumerate(places.tolist())
        for top in range(6)
    ]
    points = np.array([(x, y, -top - 0.5) for x, y, _, top, _ in rows])
    values = np.exp(5 + 0.4 * points[:, 2] + 0.6 * wave_field(points * (1, 1, 15), rng, 40))
    rows = [(*row, value) for row, value in zip(rows, values.tolist())]
    fields = "hole:string from_m:double to_m:double lead:double"
    return point_layer(rows, fields=fields, name="boreholes"), points, values


def well_layer():
    """Twelve wells over eight rounds, with the fields of an imported layer."""
    points, columns = monitored()
    rows = [(*point, *cells) for point, *cells in zip(points.tolist(), *columns.values())]
    return point_layer(rows, fields=" ".join(f"{name}:string" for name in columns), name="wells")


def write_raster(path, cells, west, north, size, crs=None):
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), *cells.shape[::-1], 1, gdal.GDT_Float64
    )
    dataset.SetGeoTransform((west, size, 0, north, 0, -size))
    if crs:
        dataset.SetProjection(QgsCoordinateReferenceSystem(crs).toWkt())
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    dataset.WriteRaster(0, 0, *cells.shape[::-1], np.nan_to_num(cells, nan=-9999).tobytes())
    return str(path)


def save_layer(layer, path):
    """Put a file with the features of a memory layer in its place in the project."""
    options, project = QgsVectorFileWriter.SaveVectorOptions(), QgsProject.instance()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), project.transformContext(), options)
    project.removeMapLayer(layer)
    return project.addMapLayer(QgsVectorLayer(str(path), path.stem))
