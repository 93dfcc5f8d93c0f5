"""Which place in its zone each icon takes."""

import numpy as np

from malaria_desktop.numerics.arrays import Array


class PlaceAssignment:
    """The places of one population's icons. At first each has the place with its own number.

    A change during play gives a new run with other individuals. They then take the places where
    the last picture had the same state, so that the village seems to carry on.
    """

    def __init__(self, count: int) -> None:
        self.place_indices: Array = np.arange(count)
        """The number of each icon's place."""
        self._shown: Array | None = None

    def record(self, compartments: Array) -> None:
        """Note the icons' compartments as they are drawn."""
        self._shown = np.empty_like(compartments)
        self._shown[self.place_indices] = compartments

    def match(self, compartments: Array) -> None:
        """Place icons that are in `compartments` so that the fewest places change their state."""
        if self._shown is None:
            return
        place_indices = np.full(len(compartments), -1)
        for compartment in np.unique(compartments):
            icons = np.flatnonzero(compartments == compartment)
            places = np.flatnonzero(self._shown == compartment)
            place_indices[icons[: len(places)]] = places[: len(icons)]
        place_indices[place_indices < 0] = np.setdiff1d(
            np.arange(len(place_indices)), place_indices
        )
        self.place_indices = place_indices
