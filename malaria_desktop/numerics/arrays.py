"""The array type of every numerical function. Each docstring gives the shapes."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
