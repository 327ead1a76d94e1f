import os
import shutil
import subprocess

import pytest
from hypothesis import settings

from cjrp.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def missing_tool(message):
    """CI installs every tool, so there a missing one is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Saves files again in another format, and returns the new paths."""
    program = shutil.which("soffice") or missing_tool("LibreOffice (soffice) is not installed")
    profile = tmp_path_factory.mktemp("libreoffice")

    def convert(ending, *paths):
        folder = tmp_path_factory.mktemp("converted")
        options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", ending]
        subprocess.run(
            [program, *options, "--outdir", folder, *paths], check=True, capture_output=True, timeout=180
        )
        return [folder / f"{path.stem}.{ending}" for path in paths]

    return convert


@pytest.fixture
def cjrp(capsys):
    def run(*arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            code = exit_.code
        captured = capsys.readouterr()
        assert code == status, captured.err
        return captured

    return run
