"""Every algorithm, by its id."""

from .base import Algorithm
from .comparenondetects import CompareNonDetectsAlgorithm
from .decide import DecideAlgorithm
from .decisionunits import DecisionUnitsAlgorithm
from .fit import FitAlgorithm
from .importresults import ImportResultsAlgorithm
from .krige import KrigeAlgorithm
from .predict import PredictAlgorithm
from .report import ReportAlgorithm
from .simulate import SimulateAlgorithm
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
        SimulateAlgorithm,
        DecideAlgorithm,
        DecisionUnitsAlgorithm,
        CompareNonDetectsAlgorithm,
        ReportAlgorithm,
    )
}
