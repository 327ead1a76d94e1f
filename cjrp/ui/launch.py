"""Starting the dashboard from the `cjrp` command."""

import socket

from streamlit.web.cli import main as streamlit

from cjrp.files.samples import DASHBOARD
from cjrp.model.errors import InputError


def launch(host: str, port: int | None) -> None:
    """Streamlit reads the rest of its settings from the .streamlit folder beside app.py."""
    try:
        socket.create_server(
            (host, port or 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}: {error.strerror}. Choose another --port or --host."
        ) from None
    flags = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    streamlit(["run", str(DASHBOARD / "app.py"), *flags], prog_name="cjrp")
