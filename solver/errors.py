"""The one way in which the solver declines to give a number."""


class PricingError(ValueError):
    """No trustworthy result exists for these inputs.

    `field` names the input to change, as a request spells it ("numerics.steps").
    """

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"
