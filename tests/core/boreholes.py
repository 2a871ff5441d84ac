"""Made-up boreholes in a known field."""

import numpy as np

from sillmark.core import Samples, parse_model
from tests.support import gaussian_field


def boreholes(truth, seed=0, holes=30, each=10, lean=0.0, depth=20.0):
    """Holes on a square of side 200, which drift east by `lean` for each unit down."""
    rng = np.random.default_rng(seed)
    collars = np.column_stack([rng.uniform(0, 200, (holes, 2)), rng.uniform(0, 2, holes)])
    down = np.outer(np.arange(each) * depth / each, (lean, 0, -1))
    points = (collars[:, None] + down).reshape(-1, 3)
    values = gaussian_field(parse_model(truth), points, rng)
    return Samples(points, values, holes=np.repeat(np.arange(holes), each))
