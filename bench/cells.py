"""The scripts of the benchmark: two published cells, whose data files come with LAMMPS."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Case:
    """One script. The defaults are the settings of the published runs."""

    cell: str
    kspace: str = "pppm/electrode 1e-7"
    modify: str = ""
    boundary: str = "slab 3.0"  # graph-il only
    field: bool = True  # au-aq only
    keywords: str = ""
    pair: str = "lj/cut/coul/long"
    cutoff: float | None = None
    replicate: str = ""
    balanced: bool = False
    fixed_charges: bool = False

    steps: int = 100

    def model(self, data: Path) -> str:
        return model(self, data)


def _system(case: Case, data: Path) -> str:
    graphene = case.cell == "graph-il"
    lines = f"""
        units real
        atom_style full
        boundary p p {"f" if graphene else "p"}
        pair_style {case.pair} {case.cutoff or (16 if graphene else 15)}
        bond_style harmonic
        angle_style harmonic
        read_data "{data / f"data.{case.cell}"}"
        {f"replicate {case.replicate}" if case.replicate else ""}
        kspace_style {case.kspace}
        kspace_modify compute yes {case.boundary if graphene else ""} {case.modify}
        {"balance 1 shift z 10 1" if case.balanced else ""}
    """
    if graphene:
        return f"""{lines}
            variable upper atom "type == 5 && z > 0"
            variable lower atom "type == 5 && z < 0"
            group top variable upper
            group bottom variable lower
            group liquid type 1:4
            fix nvt liquid nvt temp 500 500 100
        """
    return f"""{lines}
        group bottom type 6
        group top type 7
        group liquid type 1:5
        fix nvt liquid nvt temp 298 298 241
    """


def _electrodes(case: Case) -> str:
    if case.fixed_charges:
        return "set group bottom charge -0.002\nset group top charge 0.002"
    graphene = case.cell == "graph-il"
    eta = "1.979" if graphene else "1.805132"
    widths = ""
    if case.pair.endswith("gauss"):
        metals = {5: "0.05497 3.37"} if graphene else {6: "5.29 2.951", 7: "5.29 2.951"}
        widths = "".join(f"pair_coeff {t} {t} {lj} {eta}\n" for t, lj in metals.items())
        eta = f"pair {case.pair}"
    field = "ffield on" if case.field and not graphene else ""
    return f"""{widths}
        fix conp bottom electrode/conp -1 {eta} couple top 1 symm on etypes on &
            {field} {case.keywords}
        fix_modify conp timer on
    """


def model(case: Case, data: Path) -> str:
    """Return the input up to its first run."""
    return f"""{_system(case, data)}
        fix shake liquid shake 1e-4 20 0 b 1 2 a 1
        {_electrodes(case)}
        variable q atom q
        compute top top reduce sum v_q
        thermo_style custom step c_top
    """
