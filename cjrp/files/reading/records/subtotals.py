"""Rows that add up others, told by their figures whatever they are called."""

import numpy as np
import pandas as pd

from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.headers import is_total
from cjrp.files.reading.values.conversion import Conversion
from cjrp.model.terms import Flags, Floats, Ints

_MOSTLY = 0.9
_NO_CHANCE = 3  # different sums that all come out right


def leave_out_subtotals(
    source: Conversion, groups: Ints, amounts: Floats, labels: Column, keep: Flags
) -> None:
    """Clear `keep` in the rows of a label whose figure is, group after group, the sum of the other rows.

    Where that could be chance, as with 10, 20 and 30 for one item, the rows stay and are pointed out.
    """
    rows = np.flatnonzero(keep & np.isfinite(amounts) & (amounts != 0))
    group, values = pd.factorize(groups[rows])[0], amounts[rows]
    others = np.bincount(group)[group] - 1
    adds_up = np.isclose(2 * values, np.bincount(group, values)[group], rtol=1e-4, atol=0)
    if not (adds_up & (others > 1)).any():
        return
    label = labels.groups(lambda text: "total" if is_total(text) else text)
    own = label[rows]
    hits, chances = (np.bincount(own, flags) for flags in (adds_up, others > 0))
    for each in np.flatnonzero((hits > 0) & (hits >= _MOSTLY * chances)).tolist():
        proofs = values[(own == each) & adds_up & (others > 1)]
        name = labels.distinct(label == each)[0]
        if not len(proofs):
            continue
        if is_total(name) or not name or len(np.unique(proofs)) >= _NO_CHANCE:
            has_parts = np.isin(groups, groups[keep & (label != each)])
            source.pass_over((label == each) & has_parts, keep, "with the sum of other lines", [name])
        elif hits[each] >= _MOSTLY * len(np.unique(group[others > 0])) and source.role != "history":
            source.cautions.append(
                f"The rows of '{name}' equal the sum of their item's other rows, and are added to them. "
                "If they are totals, delete them."
            )
