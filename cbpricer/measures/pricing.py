"""The measures under their former names, until their last users take them from `MEASURES`."""

from cbpricer.measures import MEASURES, echoed_id

__all__ = ["echoed_id", "greeks", "implied", "price", "surface"]

price = MEASURES["price"].run
greeks = MEASURES["greeks"].run
implied = MEASURES["implied"].run
surface = MEASURES["surface"].run
