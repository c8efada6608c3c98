"""A restart file whose records of ours are damaged is refused, whatever the damage."""

import struct
from pathlib import Path

import pytest
import runner

SOUND = (Path(__file__).with_name("stored") / "step-7.v1.restart").read_bytes()
PAIR = "lj/cut/coul/long/gauss"
SCRIPT = f"""
    read_restart damaged.restart
    fix e bot electrode/thermo -1 pair {PAIR} couple top 1 temp 300 20 4711
"""
PAIR_RECORD = SOUND.rindex(PAIR.encode()) + len(PAIR) + 1
FIX_RECORD = SOUND.rindex(b"electrode/thermo") + len("electrode/thermo") + 1 + 4
NAN, INFINITY = float("nan"), float("inf")


def refusal(folder, data, ranks=1):
    (folder / "damaged.restart").write_bytes(data)
    return runner.refused(folder, SCRIPT, ranks=ranks)


def with_number(record, index, value):
    start = record + 8 * index
    return SOUND[:start] + struct.pack("d", value) + SOUND[start + 8 :]


@pytest.mark.sanitize
@pytest.mark.parametrize(("index", "value"), [(1, NAN), (4, 1e300), (4, -1)])
def test_a_number_of_the_fix(tmp_path, index, value):
    """The sizing of the kspace style, and the count of random numbers."""
    message = refusal(tmp_path, with_number(FIX_RECORD, index, value))
    assert "restart data of fix e is damaged" in message


@pytest.mark.sanitize
def test_a_short_record_of_the_fix(tmp_path):
    record = struct.pack("i", 8) + SOUND[FIX_RECORD : FIX_RECORD + 8]
    data = SOUND[: FIX_RECORD - 4] + record + SOUND[FIX_RECORD + 40 :]
    assert "restart data of fix e is damaged" in refusal(tmp_path, data, ranks=2)


@pytest.mark.parametrize(("index", "value"), [(3, -8), (5, 1e30), (8, NAN), (11, INFINITY)])
def test_a_number_of_the_pair_style(tmp_path, index, value):
    """The Coulomb cutoff, the mixing rule, an epsilon and an eta."""
    message = refusal(tmp_path, with_number(PAIR_RECORD, index, value))
    assert f"restart data of pair style {PAIR} is damaged" in message
