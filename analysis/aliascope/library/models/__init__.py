"""What library methods do, written in model files and compiled to the IR on demand. See docs/models.md."""

from aliascope.library.models.catalog import Models
from aliascope.library.models.files import ModelProblem

__all__ = ["ModelProblem", "Models"]
