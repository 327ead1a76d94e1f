"""The columns that a reading still lacks, as questions."""

from dataclasses import replace

from cjrp.files.reading.cells.words import UNKNOWN
from cjrp.files.reading.options import Question, ReadOptions
from cjrp.files.reading.tables.columns import in_money, is_money
from cjrp.files.reading.tables.roles import ROLES, choices_of
from cjrp.files.reading.values.conversion import Conversion
from cjrp.items.fields import HOLDING, field_words

_FILL_FLAGS = {
    "minor_cost": "--minor-cost VALUE",
    "holding_cost": "--holding-rate 20% or --holding-cost VALUE",
    "unit_cost": "--unit-cost VALUE",
}
_NEEDED = {
    "stock": (("item",), ("on_hand", "available", "on_order", "reserved")),
    "orders": (("item",), ("quantity", "on_order")),
    "customer_orders": (("item",), ("quantity", "on_order")),
    "in_stock": (("item",), ("in_stock", "days_out", "period"), ("date", "period")),
    "marks": (("item",),),
    "suppliers": (("supplier",),),
    "prices": (("item",),),
}
"""By role, what its table must have: one of each group."""


def column_questions(source: Conversion) -> list[Question]:
    """What one table leaves open, whatever the others hold."""
    columns = source.columns
    questions = [_with_fill(source.about_column(name, rivals)) for name, rivals in columns.rivals.items()]
    for ways in _NEEDED.get(source.role, ()):
        if not any(name in columns or name in columns.rivals or name in columns.given for name in ways):
            wanted = ("text", "number") if ways[0] in ("item", "supplier") else ("number",)
            free = [
                i
                for i, content in source.survey.contents.items()
                if content in wanted and i not in columns.taken
            ]
            questions.append(source.about_column(ways[0], free))
    if not questions and _adds_nothing(source):
        figures = source.free("number")
        places = [index for index in figures if source.survey.meanings[index].terms == {"stock", UNKNOWN}]
        by_place = len(places) > 1 and places == figures  # "Stock London" beside "Stock Leeds"
        offered = figures if by_place else figures[:6]
        asked = source.about_column(
            "on_hand",
            offered,
            "" if by_place else "None of its figures was recognised. Is one of them the stock on hand?",
        )
        flags = f"{asked.flags if by_place else source.flag('FIELD')}, or --role TABLE=ignore"
        choices = asked.choices if by_place else asked.choices[: len(offered)]  # only places add up
        questions.append(replace(asked, about="role", flags=flags, choices=(*choices, source.ignoring)))
    if "demand" in columns and "demand" not in columns.given and in_money(source.survey, columns["demand"]):
        text = (
            f"{source.title('demand')} holds money, and a plan needs units. Which column is the demand in "
            "units?"
        )
        questions.append(source.about_column("demand", [], text))
    return questions


def _adds_nothing(source: Conversion) -> bool:
    """A file that was given on purpose should. A workbook's further sheet need not."""
    own = source.options.of(source.key)
    bare = source.role == "items" and source.columns.of.keys() <= {"item", "location"} and not own.role
    return bare and source.named and source.is_a_file and bool(source.free("number"))


def missing_fields(sources: list[Conversion], options: ReadOptions, given: set[str]) -> list[Question]:
    """The demand and the costs that no table and no option gives."""
    if not sources:
        return [
            Question("role", "Every table is set aside. Which one holds the items?", "--role TABLE=items")
        ]
    given = given | options.fills.keys()
    main = min(sources, key=lambda source: list(ROLES).index(source.role))
    if main.role not in ("items", "history"):
        what = (
            "This is a stock report"
            if len(sources) == 1 and main.role == "stock"
            else "No table has a demand"
        )
        text = f"{what}. Add your sales history, or your list of items with their demand."
        return [Question("demand", text, "--column demand=HEADER if it has a column of demand", main.key)]
    questions = []
    for name in ("demand", *_FILL_FLAGS):
        ways = HOLDING if name in HOLDING else (name,)
        if given.isdisjoint(ways):
            doubtful = (
                (source, _doubtful(source, ways)) for source in sources if name in choices_of(source.role)
            )
            source, candidates = next((each for each in doubtful if each[1]), (main, []))
            questions.append(_about_missing(source, name, candidates))
    return questions


def _doubtful(source: Conversion, ways: tuple[str, ...]) -> list[int]:
    """A bare "Quantity" is not offered as the demand, as it is more often the stock."""
    names = (
        (*ways, "sold", "sales", "issued")
        if "demand" in ways
        else (*ways, "selling_price")
        if "unit_cost" in ways
        else ways
    )
    meanings, taken = source.survey.meanings, source.columns.taken
    return [
        i
        for i, each in meanings.items()
        if each.field in names
        and i not in taken
        and source.survey.contents[i] == "number"
        and not ("demand" in ways and is_money(source.survey, i))
    ]


def _about_missing(source: Conversion, name: str, candidates: list[int]) -> Question:
    if name == "demand" and not candidates:
        asked = source.about_column(name, [])
        text = f"{asked.text} Stock is no demand, nor is money: if there is a sales history, add that file."
        return replace(asked, text=f"{source.key}: {text}" if source.named else text)
    text = "" if candidates else f"No column was recognised as the {field_words(name)}."
    asked = source.about_column(name, candidates, text)
    if name == "holding_cost":  # a rate that is chosen as money would be misread
        rates = [i for i in candidates if source.survey.meanings[i].field == "holding_rate"]
        choices = tuple(
            (
                source.table.title(i),
                source.options.with_column(source.key, i, "holding_rate" if i in rates else name),
            )
            for i in candidates
        )
        flags = f"{source.flag('holding_rate')} for a share of the unit cost, {asked.flags} for money"
        asked = replace(asked, flags=flags, choices=choices)
    return _with_fill(asked)


def _with_fill(question: Question) -> Question:
    if question.about not in _FILL_FLAGS:
        return question
    return replace(
        question, flags=f"{question.flags}, or one value for all items with {_FILL_FLAGS[question.about]}"
    )
