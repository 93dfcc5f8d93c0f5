"""The times at which a model's rates switch or change quickly, which no solver may step over."""

from malaria_desktop.numerics.switching.schedule import stopping_times, switching_times

__all__ = ["stopping_times", "switching_times"]
