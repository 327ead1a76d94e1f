"""`cjrp backtest`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import Any

import pandas as pd

from cjrp import api
from cjrp.commands import arguments
from cjrp.commands.inputs import finished, keywords
from cjrp.commands.progress import progress
from cjrp.commands.reports import Report, paragraphs, text_table
from cjrp.commands.values import iso_date
from cjrp.planning.backtest import words
from cjrp.planning.backtest.run import POLICIES

ABOUT = "replay the later part of a sales history with the plan and with the usual ways of ordering"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command, choose=False)
    command.add_argument(
        "--from",
        dest="replay_from",
        type=iso_date,
        metavar="DATE",
        help="the first day to replay (default: the middle of the history)",
    )


def run(args: Namespace) -> Report:
    result = api.backtest(args.files, replay_from=args.replay_from, progress=progress, **keywords(args))
    return finished(backtest_report(result), result.inputs, result.findings)


def backtest_report(result: api.BacktestResult) -> Report:
    test, summary, worst = result.test, result.policies, result.worst_items
    outcomes = test.outcomes

    def text() -> Iterable[str]:
        parts = [
            f"{words.verdict(test)} {words.against_others(test)}".strip(),
            _table(summary),
            "\n".join(f"{POLICIES[name]}: {each.about}" for name, each in outcomes.items()),
            words.scope(test),
        ]
        return paragraphs(parts + ["Where our plan lost most:\n" + _table(worst.head(10))] * bool(len(worst)))

    def fields() -> dict[str, Any]:
        return {
            "verdict": words.verdict(test),
            "from": test.trial.start,
            "days": test.trial.days,
            "items": test.trial.problem.size,
            "items_left_out": test.trial.left_out[0],
            "target_fill_rate": test.trial.conditions.fill_rate,
            "target_service_level": test.trial.conditions.service_level,
            "policies": [
                {"name": name, "policy": POLICIES[name], "about": each.about, **each.figures}
                for name, each in outcomes.items()
            ],
            "over_time": result.over_time,
            "worst_items": worst,
            "orders": result.orders,
            "target_shortage_cost": test.trial.conditions.shortage_cost,
            "target_shortage_rate": test.trial.conditions.shortage_rate,
        }

    return Report(text, summary, fields)


def _table(frame: pd.DataFrame) -> str:
    return text_table(words.as_shown(frame), words.LABELS)
