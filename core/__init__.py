"""Sillmark's mathematics, on numpy and scipy alone.

The names in `__all__` are the public interface, and keep working in every later release. The
modules behind them may change.
"""

from .fitting.fit import Fit, fit, fit_model
from .kriging.kriging import Kriging
from .kriging.prediction import Prediction
from .kriging.search import Search
from .kriging.validation import Validation, cross_validate, spatial_blocks, validate
from .messages import Cancelled, Note, SillmarkError
from .model.families import Exponential, Gaussian, Hole, Matern, Power, Spherical
from .model.file import load_model, save_model
from .model.gslib import from_gslib, to_gslib
from .model.gstat import to_gstat
from .model.model import Model, Nugget
from .model.text import parse_model
from .samples.collect import collect_samples
from .samples.grid import Grid
from .samples.samples import Samples
from .variogram.empirical import EmpiricalVariogram, empirical_variogram

__all__ = [
    "Cancelled",
    "EmpiricalVariogram",
    "Exponential",
    "Fit",
    "Gaussian",
    "Grid",
    "Hole",
    "Kriging",
    "Matern",
    "Model",
    "Note",
    "Nugget",
    "Power",
    "Prediction",
    "Samples",
    "Search",
    "SillmarkError",
    "Spherical",
    "Validation",
    "collect_samples",
    "cross_validate",
    "empirical_variogram",
    "fit",
    "fit_model",
    "from_gslib",
    "load_model",
    "parse_model",
    "save_model",
    "spatial_blocks",
    "to_gslib",
    "to_gstat",
    "validate",
]
