"""The largest inputs that Sillmark takes. Each is checked before anything is allocated."""

MAX_SAMPLES = 5_000_000
MAX_CELLS = 400_000_000
MAX_LEVELS = 1_000
MAX_VARIABLES = 6
MAX_CATEGORIES = 12
MAX_STRUCTURES = 12
MAX_MEMBERS = 200
MAX_LAGS = 500
MAX_NEIGHBOURS = 10_000
"""Samples in one kriging system, whose matrix then takes 800 MB."""
MAX_TABLE_BYTES = 200_000_000
MAX_ANALYTES = 900
"""With a column for each unit too, these fit within the 2,000 columns of a GeoPackage."""
MAX_LIMITS = 5_000
"""Rows in a table of limits, which a project keeps as text."""
MAX_MODEL_BYTES = 1_000_000
MAX_SIMULATED_CELLS = 5_000_000
"""A realisation is made whole, so it has to fit in memory several times over."""
MAX_SEQUENTIAL_WEIGHTS = 40_000_000
"""Cells times neighbours in sequential simulation, which keeps every weight."""
MAX_SEQUENTIAL_NEIGHBOURS = 200
MAX_CONDITIONING_SAMPLES = 100_000
MAX_REALIZATIONS = 10_000
MAX_FOOTPRINT_VALUES = 2_000_000_000
"""Cells times realisations times analytes, each of which takes a byte or two."""
MAX_BLOCK_POINTS = 4096
MAX_UNITS = 20_000
"""Decision units in one run. Each keeps 16 kB of simulated means."""
MAX_CANDIDATES = 5_000_000
MAX_PLANNED = 1_000
MAX_PLANNED_FOR_VARIOGRAM = 200
MAX_EXPERIMENT_NODES = 1_001
"""Along each side of the field in a sampling experiment."""
MAX_EXPERIMENT_SPACINGS = 12
MAX_COMPARED_CELLS = 5_000_000
"""In the comparison of a micro-scale structure with a nugget, which keeps both maps whole."""
MAX_CONTOURS = 50
MAX_CONTOURED_CELLS = 4_000_000
"""A map is contoured whole. A larger one is contoured from coarser cells."""
MAX_HONOURED = 2_000
MAX_POSTED = 400
MAX_SERIES = 2_000
"""Results of one well in a trend, which compares every pair of them."""
