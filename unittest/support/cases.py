"""One description of a simulation, from which both the script and the exact answer follow."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import cells
import numpy as np


class Units(NamedTuple):
    """LAMMPS's constants for a unit style."""

    qqr2e: float
    qe2f: float
    nktv2p: float
    angstrom: float
    electron: float


UNITS = {
    "real": Units(332.06371, 23.060549, 68568.415, 1, 1),
    "metal": Units(14.399645, 1, 1.6021765e6, 1, 1),
    "lj": Units(1, 1, 1, 1, 1),
    "si": Units(8.9876e9, 1, 1, 1e-10, 1.6021765e-19),
    "cgs": Units(1, 1, 1, 1e-8, 4.8032044e-10),
    "electron": Units(1, 1.94469051e-10, 2.94210108e13, 1.88972612, 1),
    "micro": Units(8.987556e6, 1, 1, 1e-4, 1.6021765e-7),
    "nano": Units(230.7078669, 1, 1, 0.1, 1),
}
KSPACES = ("ewald", "pppm")
BOUNDARIES = ("periodic", "slab", "ew2d", "wire")
GEOMETRIES = (*BOUNDARIES, "ffield")
SOLVERS = ("mat_inv", "mat_cg 1e-19", "cg 1e-19")
FACES = {"periodic": "p p p", "slab": "p p f", "ew2d": "p p f", "wire": "f f p"}
GROUP_TYPES = cells.ELECTRODE_TYPES | {"ions": (cells.CATION, cells.ANION)}
BOX = ("xlo", "ylo", "zlo", "lx", "ly", "lz", "xy", "xz", "yz")

RECORD = """
write_dump all custom states.dump id type x y z q fx fy fz c_energy c_stress[*] ${extra} &
  modify format float %.17g append yes
print RECORDED
"""
RUN_0 = "run 0 post no" + RECORD


class ByAtom(NamedTuple):
    """A per-atom property that varies with the ID."""

    base: float
    step: float

    def __call__(self, ids):
        return self.base + self.step * (ids % 7)


@dataclass(frozen=True, eq=False)
class Case:
    cell: cells.Cell
    kspace: str | None = "ewald"
    accuracy: float | None = None  # by default 1e-8 for ewald and 1e-7 for pppm
    factor: float = 3.0
    modify: str = ""  # more words for kspace_modify
    mode: str | None = "conp"  # None: no fix
    values: tuple = (-0.7, 1.3)
    groups: tuple = ("bot", "top", "mid")  # as many as there are values
    kinds: tuple = ()  # "potential" or "charge" for each, if not all are of the fix's own kind
    symm: bool = False
    ffield: bool = False
    uniform: bool = False
    qtotal: float | None = None
    algo: str = "mat_inv"
    temp: str = "300 20 4711"
    keywords: str = ""  # more words for the fix, which the exact answer ignores
    eta: float | ByAtom | dict = 1.8  # a dict by type means a Gaussian pair style
    hardness: ByAtom | None = None
    electronegativity: ByAtom | None = None
    thomas_fermi: dict = field(default_factory=dict)  # type: (length, volume)
    cutoff: float = 10.0
    wolf: float | None = None  # alpha
    tip4p: float | None = None  # distance from the oxygen to the charge site
    special: tuple = (0.0, 0.0)  # Coulomb factors of 1-2 and 1-3 neighbours
    pair: str | None = None  # commands in place of the plain pair style
    units: str = "real"
    dielectric: float = 1.0
    prologue: str = ""  # commands before the box exists
    potentials: bool = False  # record compute electrode/potential/atom

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def constants(self):
        return UNITS[self.units]

    @property
    def coulomb(self):
        return self.constants.qqr2e / self.dielectric

    @property
    def volt(self):
        """One unit of the script's potentials, in charge / length."""
        return self.constants.qe2f / self.coulomb

    @property
    def neutral(self):
        return self.symm or (self.ffield and self.qtotal is None)

    @property
    def electrodes(self):
        return self.groups[: len(self.values)] if self.mode else ()

    @property
    def gauss_style(self):
        if isinstance(self.eta, dict):
            return f"lj/cut/coul/{'wolf' if self.wolf else 'long'}/gauss"
        return None

    @property
    def styles(self):
        """The styles of ours that must announce themselves."""
        names = [self.kspace and f"{self.kspace}/electrode", self.mode and f"electrode/{self.mode}"]
        return [name for name in (*names, self.gauss_style) if name]

    @property
    def per_atom_properties(self):
        named = {name: getattr(self, name) for name in ("eta", "hardness", "electronegativity")}
        return {name: rule for name, rule in named.items() if isinstance(rule, ByAtom)}

    @property
    def array_columns(self):
        count = len(self.electrodes)
        return [f"f_e[{i + 1}][{j + 1}]" for i in range(count) for j in range(2 * count + 2)]

    def electrode_of(self, types):
        """The index of each atom's electrode, or -1."""
        index = np.full(len(types), -1)
        for number, name in enumerate(self.electrodes):
            index[np.isin(types, GROUP_TYPES.get(name, types))] = number
        return index

    def atoms(self, folder):
        """Commands that make the box and the atoms, from a data file written to `folder`."""
        text = self.cell.data_file()
        name = f"data.{hashlib.sha1(text.encode()).hexdigest()[:8]}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        script = f"""
            units {self.units}
            atom_style {"full" if self.cell.bonds else "charge"}
            boundary {FACES[self.cell.boundary]}
            {self.prologue}
            read_data {name}
            mass * 20
            dielectric {self.dielectric}
        """
        if self.cell.bonds:
            script += f"""
                bond_style zero
                bond_coeff 1 {cells.BOND}
                angle_style zero
                angle_coeff 1 {cells.ANGLE}
                special_bonds lj 0 0 0 coul {self.special[0]} {self.special[1]} 1
            """
        for group, types in GROUP_TYPES.items():
            script += f"group {group} type {' '.join(map(str, types))}\n"
        for name, rule in self.per_atom_properties.items():
            script += f"""
                fix {name} all property/atom d_{name} ghost yes
                variable {name} atom {rule.base}+({rule.step})*(id%7)
                set group all d_{name} v_{name}
            """
        return script

    def pair_style(self):
        if self.pair is not None:
            return self.pair + "\n"
        if self.gauss_style:
            script = f"pair_style {self.gauss_style} {self.wolf or ''} {self.cutoff}\n"
            for kind in range(1, cells.TYPES + 1):
                script += f"pair_coeff {kind} {kind} 0 1 {self.eta.get(kind, 'NULL')}\n"
            return script
        style = "coul/long"
        if self.tip4p:
            style = f"tip4p/long {cells.ANION} {cells.CATION} 1 1 {self.tip4p}"
        return f"pair_style {style} {self.cutoff}\npair_coeff * *\npair_modify table 0\n"

    def kspace_style(self):
        if not self.kspace:
            return ""
        accuracy = self.accuracy or {"ewald": 1e-8, "pppm": 1e-7}[self.kspace]
        boundary = self.cell.boundary
        words = {"periodic": "", "ew2d": "slab ew2d"}.get(boundary, f"{boundary} {self.factor}")
        words = f"{words} {self.modify}".strip()
        script = f"kspace_style {self.kspace}/electrode {accuracy}\n"
        return script + (f"kspace_modify {words}\n" if words else "")

    def fix(self):
        if not self.mode:
            return ""
        (group, value), *others = zip(self.electrodes, self.values, strict=True)
        eta = f"pair {self.gauss_style}" if self.gauss_style else self.eta
        words = [f"fix e {group} electrode/{self.mode} {value}"]
        words.append("NULL" if isinstance(eta, ByAtom) else str(eta))
        kinds = self.kinds[1:] or ["couple"] * len(others)
        words += [f"temp {self.temp}"] if self.mode == "thermo" else []
        words += [
            f"{kind} {group} {value}" for kind, (group, value) in zip(kinds, others, strict=True)
        ]
        words += [f"{name} on" for name in ("symm", "ffield", "uniform") if getattr(self, name)]
        words += [f"qtotal {self.qtotal}"] if self.qtotal is not None else []
        words += [f"algo {self.algo}"] if self.algo != "mat_inv" else []
        words += [f"{name} d_{name}" for name in self.per_atom_properties]
        script = " ".join([*words, self.keywords]) + "\n"
        for kind, (length, volume) in self.thomas_fermi.items():
            script += f"fix_modify e tf {kind} {length} {volume}\n"
        return script

    def computes(self):
        script = f"""
            compute energy all pe/atom
            compute stress all stress/atom NULL virial
            compute tally all reduce sum c_energy c_stress[1]
            compute virial all pressure NULL virial
            variable extra string "{"c_potential" if self.potentials else " "}"
        """
        return script + ("compute potential all electrode/potential/atom\n" * self.potentials)

    def thermo(self, more=""):
        columns = ["step pe ke evdwl ecoul elong vol c_virial[*] c_tally[*]", *BOX, more]
        if self.mode:
            columns += ["f_e", *(f"f_e[{i + 1}]" for i in range(len(self.values)))]
            columns += self.array_columns
        return f"""
            thermo_style custom {" ".join(columns)}
            thermo_modify format float %.16g norm no
        """

    def forces(self):
        """Everything after the atoms: what `read_restart` has to be followed by."""
        return (
            self.pair_style() + self.kspace_style() + self.fix() + self.computes() + self.thermo()
        )

    def script(self, folder, then=RUN_0):
        return self.atoms(folder) + self.forces() + then + "\n"


def capacitor(geometry="slab", kspace="ewald", cell=None, **settings):
    """The usual case: two rough plates with ions. `cell` holds options of `cells.capacitor`."""
    ffield = geometry == "ffield"
    built = cells.capacitor("periodic" if ffield else geometry, **(cell or {}))
    return Case(built, kspace, **{"symm": True, "ffield": ffield, **settings})


def stirred(speed=600):
    """Commands that set the ions moving, alike on any number of ranks."""
    return f"""
        velocity ions create {speed} 99 loop geom
        fix move ions nve
        timestep 0.5
    """
