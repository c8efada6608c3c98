"""The water cell and a few others, with the force fields, suffixes and outputs that people use."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from systems import AU_AQ, WATER, WATER_DYNAMICS, System, drude_liquid, gold_and_water


def _water_with(pair: str) -> Callable[[Path], str]:
    return lambda data: gold_and_water(data, pair, False) + WATER_DYNAMICS


def _overlaid(other: str, scale: float = 1) -> str:
    """The cell's Lennard-Jones and Coulomb terms as a sub-style, with energies times `scale`."""
    rows = (
        f"pair_coeff {a} {b} lj/cut/coul/long {scale * (e * f) ** 0.5} {(s + t) / 2}\n"
        for a, (e, s) in AU_AQ.items()
        for b, (f, t) in AU_AQ.items()
        if a <= b
    )
    return f"pair_style hybrid/overlay lj/cut/coul/long 12 {other}\n{''.join(rows)}"


def _water(data: Path) -> str:
    return gold_and_water(data, "lj/cut/coul/long 12", False)


def _rigid(data: Path) -> str:
    return f"""{_water(data)}{_overlaid("morse 10")}
        pair_coeff 1 6*7 morse 0.44 0.905 3.7
        group ions subtract liquid water
        timestep 2
        fix bodies water rigid/nvt/small molecule temp 298 298 200
        fix heat ions nvt temp 298 298 200
    """


def _warm_gold(data: Path) -> str:
    """The two inner layers of each plate vibrate, with LAMMPS's embedded-atom potential."""
    return f"""{_water(data).replace("units real", "units metal")}{_overlaid("eam", 0.043364)}
        pair_coeff 6*7 6*7 lj/cut/coul/long 0 1
        pair_coeff 6*7 6*7 eam Au_u3.eam
        region inner block INF INF INF INF 20 75
        group moving region inner
        velocity moving create 298 1 loop geom
        timestep 0.002
        fix bonds water shake 1e-4 20 0 b 1 2 a 1
        fix heat moving nvt temp 298 298 0.2
    """


def _tabulated(data: Path) -> str:
    pairs = [(a, b) for a in (1, 4, 5, 6, 7) for b in (1, 4, 5, 6, 7) if a <= b]
    write = "".join(f"pair_write {a} {b} 2000 r 1 12 lj.table T{a}{b}\n" for a, b in pairs)
    read = "".join(f"pair_coeff {a} {b} table lj.table T{a}{b} 11.99\n" for a, b in pairs)
    return f"""{gold_and_water(data, "lj/cut 12", False)}{write}
        pair_style hybrid/overlay coul/long 12 table linear 2000
        pair_coeff * * coul/long
        {read}{WATER_DYNAMICS}
    """


def _one_odd_atom(data: Path) -> str:
    """One hydrogen is the only atom of its type, and has a Born term with the oxygens."""
    return f"""{_water(data)}{_overlaid("born 12")}
        pair_coeff 1 3 born 10 0.3 0 0 0
        variable third atom (type==3)*id
        compute last all reduce max v_third
        kspace_style pppm/electrode 1e-2
        kspace_modify slab 3
        thermo_style custom step c_last
        run 0 post no
        variable odd index $(c_last)
        set type 3 type 2
        set atom ${{odd}} type 3
        {WATER_DYNAMICS}
    """


def _damped_ions(data: Path) -> str:
    """The Drude liquid, with Tang-Toennies damping between its cations and all dipoles."""
    script = drude_liquid(data).replace("thole 2.6 12", "thole 2.6 12 coul/tt 4 12")
    return script + "pair_coeff 1 1*4 coul/tt 4.5 1\n"


def _clandpol(data: Path) -> str:
    """An imidazolium dicyanamide as the CL&Pol tools write it. Type 27 is the two carbon sheets."""
    return f"""
        units real
        atom_style full
        boundary p p f
        special_bonds lj/coul 0 0 0.5
        pair_style hybrid/overlay lj/cut/coul/long 12 coul/long/cs 12 thole 2.6 12
        bond_style harmonic
        angle_style harmonic
        dihedral_style opls
        read_data "{data / "data.clandpol"}" extra/special/per/atom 3
        include "{data / "pairs.clandpol"}"
        pair_coeff * 27 none
        pair_coeff 27 27 lj/cut/coul/long 0 3.2
        pair_coeff 1*15 27 lj/cut/coul/long 0.06 3.2
        pair_coeff 16*26 27 coul/long/cs
        group nuclei type <= 15
        group liquid type <= 26
        group bottom molecule 9001
        group top molecule 9002
        set type 27 mol 0
        velocity nuclei create 300 1 loop geom
        comm_modify vel yes
        fix drude all drude {" ".join("CCCCNCNNCCNCCCC" + 11 * "D" + "N")}
        fix bonds nuclei shake 1e-4 20 0 b 5 6 7
        fix heat liquid tgnvt/drude temp 300 300 100 1 20
    """


FORCE_FIELDS = (
    System("charmm", _water_with("lj/charmm/coul/long 10 12")),
    System("charmmfsw", _water_with("lj/charmmfsw/coul/long 10 12")),
    System("class2", _water_with("lj/class2/coul/long 12")),
    replace(WATER, name="opt", suffix="opt"),
    replace(WATER, name="omp", suffix="omp"),
    System("clandpol", _clandpol, eta=1.979),
    System("tang-toennies", _damped_ions),
    System("rigid", _rigid),
    System("warm-gold", _warm_gold, keywords="algo cg 1e-6", steps=40),
    System("table", _tabulated),
)

_STATES = Path(__file__).resolve().parents[1] / "potentials" / "graphene.states"
_SAMPLING = """
    compute each all property/atom q
    compute top top reduce sum c_each
    fix series all ave/time 1 100 100 c_top
    compute layers liquid chunk/atom bin/1d z lower 0.25 units box
    fix density liquid ave/chunk 10 10 100 layers density/mass c_each
"""
EXTRAS = (
    replace(WATER, name="the charge on every step, and a profile", commands=_SAMPLING),
    replace(WATER, name="thermo 1", commands="thermo_style custom step pe press\nthermo 1"),
    System("a sub-style for one atom", _one_odd_atom),
)


def _reading(compute: str, formula: str = "c_cell[2][3]+c_cell") -> str:
    return f"""
        compute cell all {compute}
        variable reading equal {formula}
        fix series all ave/time 1 100 100 v_reading
    """


# All sample on every step, as the first does without us.
INSTRUMENTS = (
    replace(WATER, name="the centre of mass", commands=_reading("com", "c_cell[3]")),
    replace(WATER, name="`electrode/cell`", commands=_reading("electrode/cell")),
    replace(
        WATER, name="with `bulk`", commands=_reading("electrode/cell bulk 40 55", "c_cell[2][4]")
    ),
    replace(
        WATER,
        name="`electrode/cell` and a density of states",
        commands=f'{_reading("electrode/cell")}fix_modify cap states top "{_STATES}" 300',
    ),
)
