"""What is known about each item's stock and deliveries."""

from dataclasses import dataclass

from cjrp.model.terms import Floats


@dataclass(frozen=True, eq=False)
class Stock:
    """What the calendar may know about each item. A blank (NaN) among given figures counts as 0."""

    on_hand: Floats | None = None
    lead_time: Floats | None = None
    pack_size: Floats | None = None
    safety_stock: Floats | None = None
