"""The README's examples run as they are printed."""

import re
import shlex

import pytest

from cjrp.files.samples import DASHBOARD

README = (DASHBOARD / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command", re.findall(r"^cjrp (.*)$", "".join(re.findall(r"```sh\n(.*?)```", README, re.S)), re.M)
)
def test_a_command_runs_without_a_shell_and_raises_no_doubt(cjrp, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    arguments = [
        DASHBOARD / each if each.startswith("sample_data") else each for each in shlex.split(command)
    ]
    assert cjrp(*arguments, "--strict").out or list(tmp_path.iterdir())


def test_the_python_example(monkeypatch):
    monkeypatch.chdir(DASHBOARD)
    (example,) = re.findall(r"```python\n(.*?)```", README, re.S)
    names = {}
    exec(example, names)
    assert names["result"].total_cost == pytest.approx(4168.375)
    assert (names["orders"].lines["quantity"] > 0).sum() > 0
    assert names["test"].policies["fill_rate"].iloc[0] > 0.9
