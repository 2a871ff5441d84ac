"""Every algorithm, by its id."""

from .base import Algorithm
from .fit import FitAlgorithm
from .importresults import ImportResultsAlgorithm
from .krige import KrigeAlgorithm
from .predict import PredictAlgorithm
from .validate import ValidateAlgorithm
from .variogram import VariogramAlgorithm

ALGORITHMS: dict[str, type[Algorithm]] = {
    algorithm.key: algorithm
    for algorithm in (
        ImportResultsAlgorithm,
        VariogramAlgorithm,
        FitAlgorithm,
        KrigeAlgorithm,
        PredictAlgorithm,
        ValidateAlgorithm,
    )
}
