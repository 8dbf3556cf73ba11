"""The documented rules, written again for SCIP and in plain arithmetic. Nothing here imports the product.

A case is the dict of its JSON file. A series is a dict of columns, with ISO times under `time`.
"""

from tests.planning.oracle.inputs import one_hour, read_columns
from tests.planning.oracle.plant import Answer, PlantModel, optimum
from tests.planning.oracle.recost import recost, recost_hour

__all__ = ["Answer", "PlantModel", "one_hour", "optimum", "read_columns", "recost", "recost_hour"]
