"""Work on every core. Half of a new bond's time holds the GIL, so the workers are processes."""

from cbpricer.parallel.spreading import spread

__all__ = ["spread"]
