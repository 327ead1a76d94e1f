"""The item and the supplier of each row of a list, where further rows leave them out."""

import numpy as np

from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.converting.conversion import Conversion
from cjrp.files.reading.tables.labels import continuations, further_lines
from cjrp.files.vocabulary.headers import is_total
from cjrp.model.terms import Flags


def item_names(source: Conversion) -> tuple[Column, Column | None]:
    """The codes and the descriptions.

    A variant takes its product's title, and a row without a code its name.
    """
    if source.role == "suppliers":
        return source.texts("supplier"), None
    codes, names, mapping = source.texts("item"), source.texts("description"), source.mapping
    if "handle" in mapping:
        names = names.carried_down(continuations(source.texts("handle")))
    for option in map(source.table.column, mapping.of.get("option", [])):
        words = Column(["" if text == "Default Title" else text for text in option.texts], option.codes)
        if "description" in mapping:
            names = names.beside(words, "{} {}")
        elif "code" not in source.said("item").terms:
            codes = codes.carried_down(further_lines(source.table, mapping.of)).beside(words, "{} {}")
    codes = codes.carried_down(_continues_an_item(source) & ~names.filled)
    if "description" not in mapping:
        return codes, None
    priced = np.any([~np.isnan(each.values) for each in source.numbers.values()] or [names.filled], axis=0)
    return codes.otherwise(names.only(priced)), names


def supplier_names(source: Conversion) -> Column:
    """A product's variants follow its first row, which alone may name the supplier."""
    suppliers = source.texts("supplier")
    blank = source.keep & ~suppliers.filled
    for name in [name for name in ("handle", "description") if name in source.mapping and blank.any()][:1]:
        further = continuations(source.texts(name))
        if name == "handle" or further[blank].all():
            return suppliers.carried_down(further)
    return suppliers


def _continues_an_item(source: Conversion) -> Flags:
    """The rows that may leave out their item's code: its further breaks, measures, places and customers."""
    mapping, table, parts = source.mapping, source.table, list[int]()
    if source.role == "prices" or {"period", "kind"} <= mapping.of.keys():
        return np.ones(len(table), dtype=bool)
    if source.role == "stock":
        parts = mapping.of.get("location", [])
    elif source.role == "history":
        texts = (index for index in range(mapping["period"]) if table.content(index) == "text")
        parts = [index for index in texts if mapping.columns[index].field in ("", "location")]
    later = [index for index in parts if "item" in mapping and index > mapping["item"]]
    if not later:
        return np.zeros(len(table), dtype=bool)
    return table.column(later[0]).where(lambda text: text and not is_total(text))
