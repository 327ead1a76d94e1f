"""Starting the dashboard from the `cjrp` command."""

import os
import socket

from streamlit.web.cli import main as streamlit

from cjrp.files.samples import DASHBOARD
from cjrp.model.errors import InputError
from cjrp.ui.keeping.store import OFF_VARIABLE


def launch(host: str, port: int | None, save: bool = True) -> None:
    """Streamlit reads the rest of its settings from the .streamlit folder beside app.py."""
    try:
        socket.create_server(
            (host, port or 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}: {error.strerror}. Choose another --port or --host."
        ) from None
    if not save:
        os.environ[OFF_VARIABLE] = "1"
    flags = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    streamlit(["run", str(DASHBOARD / "app.py"), *flags], prog_name="cjrp")
