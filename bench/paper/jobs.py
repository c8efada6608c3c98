"""The trajectories of the study, in the order in which they are worth running."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

Variables = dict[str, str | float]

CUTOFF = 9


@dataclass(frozen=True)
class Job:
    name: str
    parent: str | None  # the job whose end it starts from; None is data.au-aq
    variables: Variables


# From the published input to the study's settings, one change at a time.
_CHANGES: dict[str, Variables] = {
    "published": {
        "whole": "yes",
        "gauss": "no",
        "lj_cutoff": 15,
        "coulomb_cutoff": 15,
        "tail": "no",
        "accuracy": 1e-7,
        "timestep": 1,
    },
    "three-layers": {"whole": "no"},
    "gauss-pair": {"gauss": "yes"},
    "coulomb-cutoff": {"coulomb_cutoff": CUTOFF},
    "accuracy": {"accuracy": 1e-5},
    "lj-cutoff": {"lj_cutoff": CUTOFF},
    "tail": {"tail": "yes"},
    "timestep": {"timestep": 2},
}
SETTINGS = list(_CHANGES)

CHARGING: dict[str, Variables] = {
    "conp": {"value": 2, "femtoseconds": 10000},
    "conq": {"value": 4.4, "femtoseconds": 1000, "mode": "conq", "sample": 2},
    "uniform": {"value": 2, "femtoseconds": 10000, "uniform": "on"},
    "thermo": {"value": 2, "femtoseconds": 14000, "mode": "thermo"},
}

# The data file holds a cell that is charged already, so these start near equilibrium.
STEADY: dict[str, Variables] = {
    "conq": {"value": 4.4, "mode": "conq"},
    "screened": {"value": 2, "screening": 1},
}

# The first trajectories of these modes go on, in segments, to show the slow motion of the ions.
FOLLOWED = 8
SEGMENT = 20  # ps
MOST_SEGMENTS = {"conp": math.inf, "uniform": 3}
# The other modes, and the steady runs, end after so many rounds.
FEWER_ROUNDS = 8


def sign(round_: int) -> int:
    """The cell is symmetric, so alternate signs cancel what the start remembers of its charge."""
    return 1 if round_ % 2 else -1


def settings() -> Iterator[Job]:
    variables: Variables = {"femtoseconds": 200, "sample": 2}
    for name, change in _CHANGES.items():
        variables = variables | change
        yield Job(f"settings-{name}", None, variables)


def switched_on(name: str, round_: int) -> Variables:
    variables = CHARGING[name]
    return variables | {"value": sign(round_) * float(variables["value"]), "seed": round_}


def study(rounds: int) -> Iterator[Job]:
    """Each round adds one trajectory or 10 ps to the quantities."""
    # At 0 V the ions take 100 ps to lose their dipole, so a force helps them.
    yield Job("discharge", None, {"value": 0, "pull": 1, "femtoseconds": 20000})
    yield Job("zero-0", "discharge", {"value": 0, "femtoseconds": 10000})
    for n in range(1, rounds + 1):
        yield Job(f"zero-{n}", f"zero-{n - 1}", {"value": 0, "femtoseconds": 4000})
        for name in CHARGING if n <= FEWER_ROUNDS else MOST_SEGMENTS:
            yield Job(f"charging-{name}-{n}", f"zero-{n}", switched_on(name, n))
        for name, variables in STEADY.items() if n <= FEWER_ROUNDS else ():
            parent = f"steady-{name}-{n - 1}" if n > 1 else None
            yield Job(f"steady-{name}-{n}", parent, variables | {"femtoseconds": 10000})


def later(rounds: int, segments: int) -> Iterator[Job]:
    """The trajectories that go on grow side by side, so a study cut short is still of use."""
    for k in range(1, segments + 1):
        for name in (name for name, most in MOST_SEGMENTS.items() if k <= most):
            for n in range(1, min(rounds, FOLLOWED) + 1):
                parent = f"later-{name}-{n}-{k - 1}" if k > 1 else f"charging-{name}-{n}"
                variables = switched_on(name, n) | {"femtoseconds": 1000 * SEGMENT}
                yield Job(f"later-{name}-{n}-{k}", parent, variables)
