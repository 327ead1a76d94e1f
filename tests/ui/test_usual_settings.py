from cjrp.files.samples import samples
from cjrp.planning.plan_findings import typical_values
from cjrp.ui.items import uploading
from cjrp.ui.workspace import Workspace

PAPER, *_, SHOP, _ = samples()


def opened(monkeypatch, *in_turn):
    monkeypatch.setattr(uploading.st, "session_state", {})
    work = Workspace()
    for sample in in_turn:
        uploading.open_sample(work, sample)
    return work


def test_work_with_a_history_starts_at_assumed_settings(monkeypatch):
    work = opened(monkeypatch, SHOP)
    conditions = work.setup.conditions
    assert (conditions.fill_rate, conditions.unmet, conditions.max_cover) == (0.95, "lost", 365)
    (said,) = typical_values(work.items, work.setup)
    assert said.text.endswith("fill rate 95%, missed sales lost, longest cover 365 days.")


def test_they_go_with_the_history(monkeypatch):
    setup = opened(monkeypatch, SHOP, PAPER).setup
    assert (setup.conditions.unmet, setup.conditions.max_cover, setup.assumed) == ("owed", None, ())


def test_a_cleared_target_stays_clear_and_another_kind_takes_its_place(monkeypatch):
    work = opened(monkeypatch, SHOP)
    work.set_target("fill_rate", None)
    work.show(work.loaded.reread(work.loaded.options))
    assert not work.setup.conditions.has_target
    work.set_target("fill_rate", 0.9)
    work.set_target("shortage_rate", 0.4)
    assert (work.setup.conditions.fill_rate, work.setup.conditions.shortage_rate) == (None, 0.4)
