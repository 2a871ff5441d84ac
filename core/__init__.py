"""Sillmark's mathematics, on numpy and scipy alone.

The names in `__all__` are the public interface, and keep working in every later release. The
modules behind them may change.
"""

from .categories.collect import collect_categories
from .categories.kriging import CategoryKriging
from .categories.plurigaussian import PluriGaussianSimulation
from .categories.sequential import IndicatorSimulation
from .decisions.amounts import amounts
from .decisions.unit_means import unit_means
from .decisions.zones import classify_zones
from .fitting.benefit import secondary_benefit
from .fitting.fit import Fit, fit, fit_model
from .kriging.kriging import Kriging
from .kriging.prediction import Prediction
from .kriging.search import Search
from .kriging.validation import Validation, cross_validate, spatial_blocks, validate, whole_holes
from .messages import Cancelled, Note, SillmarkError
from .model.families import Exponential, Gaussian, Hole, Matern, Power, Spherical
from .model.file import load_model, save_model
from .model.gslib import from_gslib, to_gslib
from .model.gstat import to_gstat
from .model.model import Model, Nugget
from .model.text import parse_model
from .planning.intervals import diagnose
from .planning.plan import plan_samples
from .samples.collect import collect_samples
from .samples.combine import combine_samples
from .samples.grid import Grid
from .samples.samples import Samples
from .simulation.simulation import Simulation
from .variogram.curves import EmpiricalVariogram
from .variogram.empirical import empirical_variogram
from .workflow.study import Study

__all__ = [
    "Cancelled",
    "CategoryKriging",
    "EmpiricalVariogram",
    "Exponential",
    "Fit",
    "Gaussian",
    "Grid",
    "Hole",
    "IndicatorSimulation",
    "Kriging",
    "Matern",
    "Model",
    "Note",
    "Nugget",
    "PluriGaussianSimulation",
    "Power",
    "Prediction",
    "Samples",
    "Search",
    "SillmarkError",
    "Simulation",
    "Spherical",
    "Study",
    "Validation",
    "amounts",
    "classify_zones",
    "collect_categories",
    "collect_samples",
    "combine_samples",
    "cross_validate",
    "diagnose",
    "empirical_variogram",
    "fit",
    "fit_model",
    "from_gslib",
    "load_model",
    "parse_model",
    "plan_samples",
    "save_model",
    "secondary_benefit",
    "spatial_blocks",
    "to_gslib",
    "to_gstat",
    "unit_means",
    "validate",
    "whole_holes",
]
