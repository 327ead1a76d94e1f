"""What a calibration can promise, and what it cannot."""

from cjrp.demand.forecast import Forecast
from cjrp.demand.remarks import length_text
from cjrp.findings import Finding, Level
from cjrp.model.terms import DAYS_PER_YEAR
from cjrp.orders.past import Past, Replayed
from cjrp.orders.safety import BY_FORECAST
from cjrp.orders.target import Target

_MISSED = 1.2  # times the loss that the target allows


def replay_findings(past: Past, found: Replayed) -> tuple[Finding, ...]:
    assert found.rule
    exposure, served = past.exposure, share_text(1 - found.loss)
    fill_rate, replay = exposure.target.fill_rate, f"a replay of the last {length_text(past.days)}"
    if fill_rate and found.loss > _MISSED * (1 - fill_rate):
        text = (
            f"A fill rate of {share_text(fill_rate)} is out of reach: {replay} served {served}. "
            "Sudden large sales, a shelf life or given safety stocks can cause this."
        )
        return (
            Finding(
                Level.DOUBT,
                "target_out_of_reach",
                text,
                option=f"--fill-rate {max(int(100 * (1 - found.loss)), 50)}%",
            ),
        )
    if exposure.today().safety_stocks(found.rule).any():
        text = f"The safety stocks are set by {replay}, which served {served} of demand."
    else:
        aim = f"needed for {share_text(fill_rate)}" if fill_rate else "worth its cost"
        text = f"No safety stock is {aim}: {replay} served {served} without any."
    if found.rule.window != BY_FORECAST:
        recent = length_text(exposure.forecast.cleaned.days[-found.rule.window :].sum())
        text += f" They follow the sales of the last {recent}, which was cheaper there than the forecast."
    said = Finding(Level.INFO, "calibration", text, notable=True)
    return (said, *_reservations(past, found, fill_rate)) if fill_rate else (said,)


def _reservations(past: Past, found: Replayed, fill_rate: float) -> list[Finding]:
    days, target = past.exposure.forecast.cleaned.days.sum(), share_text(fill_rate)
    if found.loss + (one_offs := past.one_off_share) > _MISSED * (1 - fill_rate):
        text = (
            f"No stock is kept for one-off sales, which were {share_text(one_offs)} of the replay's demand. "
            f"If they come again, {target} is out of reach."
        )
        return [Finding(Level.ASSUMPTION, "target_without_one_offs", text)]
    if days < DAYS_PER_YEAR - 7:
        text = (
            f"The history is too short to promise {target}: {length_text(days)} cannot show the seasons. "
            "The plan aims higher for that."
        )
        return [Finding(Level.ASSUMPTION, "target_without_seasons", text)]
    if found.error > (1 - fill_rate) / 3:
        text = (
            f"The history has too few sales to promise {target}: a few large ones decide the result, "
            f"which may be off by {200 * found.error:.1f} points."
        )
        return [Finding(Level.ASSUMPTION, "target_uncertain", text)]
    return []


def too_short_finding(known: Forecast, target: Target) -> Finding:
    aim = f"promise a fill rate of {share_text(target.fill_rate)}" if target.fill_rate else "weigh lost sales"
    text = (
        f"The history is too short to {aim}: {length_text((known.history.end - known.history.start).days)} "
        "hold too few order cycles with sales to replay. The safety stocks follow the textbook formula."
    )
    return Finding(Level.ASSUMPTION, "too_short_to_replay", text)


def share_text(share: float) -> str:
    """
    >>> share_text(0.95), share_text(0.9949)
    ('95%', '99.5%')
    """
    return f"{100 * share:.{1 if share <= 0.999 else 2}f}".rstrip("0").removesuffix(".") + "%"
