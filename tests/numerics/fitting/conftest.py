import pytest

from malaria_desktop.numerics.fitting import error_model


@pytest.fixture
def plain_errors(monkeypatch):
    """Allow only independent errors of equal variance, which the textbook formulas assume."""
    monkeypatch.setattr(error_model, "_VARIANCE_POWERS", (0.0,))
    every = error_model._correlations
    monkeypatch.setattr(error_model, "_correlations", lambda times: [next(every(times))])
