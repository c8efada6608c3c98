import re

import pytest

from lammps_electrode._command import main


@pytest.fixture
def write(tmp_path):
    """Put text or bytes into a file, and return its path."""

    def put(content, name="out.dat"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return put


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run a command line in the test's folder; return status, printed values and messages."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        printed = capsys.readouterr()
        values = {name: float(value) for name, value in re.findall(r"(\S+) = (\S+)", printed.out)}
        return status, values, printed.err

    return run
