"""Inputs at the settings that researchers publish, with no option of this package in them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# Epsilon and sigma of oxygen, two hydrogens, sodium, chloride and the gold of the two plates.
AU_AQ = {
    1: (0.1554, 3.166),
    2: (0.0, 1.0),
    3: (0.0, 1.0),
    4: (0.1, 2.584),
    5: (0.1, 4.401),
    6: (5.29, 2.951),
    7: (5.29, 2.951),
}
WATER_DYNAMICS = """
    timestep 2
    fix bonds water shake 1e-4 20 0 b 1 2 a 1
    fix heat liquid nvt temp 298 298 200
"""


def gold_and_water(data: Path, pair: str, periodic: bool) -> str:
    """au-aq, with the three innermost layers of each plate."""
    rows = (f"pair_coeff {t} {t} {epsilon} {sigma}\n" for t, (epsilon, sigma) in AU_AQ.items())
    return f"""
        units real
        atom_style full
        boundary p p {"p" if periodic else "f"}
        pair_style {pair}
        bond_style harmonic
        angle_style harmonic
        read_data "{data / "data.au-aq"}" nocoeff
        variable outer atom "z < 17 || z > 78"
        group outer variable outer
        delete_atoms group outer
        change_box all z final {"11 84" if periodic else "16 79"} units box
        {"".join(rows)}
        pair_modify mix arithmetic
        bond_coeff * 450 1
        angle_coeff 1 55 109.47
        group water type 1 2 3
        group liquid type <= 5
        group bottom type 6
        group top type 7
    """


def _water(data: Path) -> str:
    return gold_and_water(data, "lj/cut/coul/long 12", False) + WATER_DYNAMICS


def _periodic_water(data: Path) -> str:
    return gold_and_water(data, "lj/cut/coul/long 10", True) + WATER_DYNAMICS


def _four_site_water(data: Path) -> str:
    charges = "set type 3 type 2\nset type 2 charge 0.5564\nset type 1 charge -1.1128\n"
    cell = gold_and_water(data, "lj/cut/tip4p/long 1 2 1 1 0.15 12", False)
    return cell + charges + WATER_DYNAMICS


def _water_with_barostat(data: Path) -> str:
    """A periodic cell whose height, and with it every atom's, follows the pressure."""
    cell = gold_and_water(data, "lj/cut/coul/long 12", True)
    dynamics = WATER_DYNAMICS.replace("nvt temp 298 298 200", "npt temp 298 298 200 z 1 1 2000")
    liquid_alone = "compute warmth liquid temp\nfix_modify heat temp warmth\n"
    return f"{cell}change_box all z final 16.5 78.5 units box\n{dynamics}{liquid_alone}"


def _water_with_piston(data: Path) -> str:
    return _water(data) + "fix piston top move linear 0 0 -0.0005 units box\n"


def _ionic_liquid(data: Path) -> str:
    return f"""
        units real
        atom_style full
        boundary p p f
        pair_style lj/cut/coul/long 14
        bond_style harmonic
        angle_style harmonic
        read_data "{data / "data.graph-il"}"
        variable side atom (type==5)*z
        variable upper atom v_side>0
        variable lower atom v_side<0
        group top variable upper
        group bottom variable lower
        group liquid type <= 4
        timestep 4
        fix bonds liquid shake 1e-4 20 0 b 1 2 a 1
        fix heat liquid nvt temp 500 500 400
    """


def _molten_salt(_: Path) -> str:
    """Rock salt between two square grids, melting. The parameters are for timing only."""
    return """
        units metal
        atom_style charge
        atom_modify map yes
        boundary p p f
        region cell block 0 37.2 0 37.2 -9.3 69.75
        create_box 4 cell
        lattice sc 3.1
        region salt block INF INF INF INF -0.1 59 units box
        region lower block INF INF INF INF -3.2 -3 units box
        region upper block INF INF INF INF 61.9 62.1 units box
        create_atoms 1 region salt
        lattice fcc 3.1
        create_atoms 3 region lower
        create_atoms 4 region upper
        variable odd atom (type==1)*(round((x+y+z)/3.1)%2)
        group anions variable odd
        set group anions type 2
        set type 1 charge 1
        set type 2 charge -1
        mass 1 23
        mass 2 35.5
        mass 3*4 27
        pair_style born/coul/long 12
        pair_coeff 3*4 3*4 0 0.32 1 0 0
        pair_coeff 1*2 3*4 0.2 0.32 2.9 0 0
        pair_coeff 1 1 0.26 0.32 2.35 1 -0.5
        pair_coeff 1 2 0.21 0.32 2.75 7 -9
        pair_coeff 2 2 0.16 0.32 3.15 70 -145
        group liquid type 1 2
        group bottom type 3
        group top type 4
        velocity liquid create 2400 7
        timestep 0.002
        fix heat liquid nvt temp 1300 1300 0.2
    """


def _porous(_: Path) -> str:
    """Two shaken gyroid sheets, so that no atoms share a plane, in a fluid of small ions."""
    waves = "+".join(f"sin({a}/6.446)*cos({b}/6.446)" for a, b in zip("xyz", "yzx", strict=True))
    return f"""
        units real
        atom_style charge
        atom_modify map yes
        boundary p p f
        region cell block 0 40.5 0 40.5 -3 165
        create_box 4 cell
        variable depth atom abs({waves})
        variable off_centre atom abs(z-81)
        lattice sc 1.5
        create_atoms 3 box
        lattice sc 2.7
        create_atoms 1 box
        variable sheet atom "v_depth < 0.2 && v_off_centre > 38.9 && v_off_centre < 80"
        variable fluid atom "(v_depth > 0.85 || v_off_centre < 36) && v_off_centre < 79"
        variable unwanted atom "(type == 3 && !v_sheet) || (type == 1 && !v_fluid)"
        group unwanted variable unwanted
        delete_atoms group unwanted
        variable upper atom "type == 3 && z > 81"
        group top variable upper
        set group top type 4
        group bottom type 3
        group liquid type 1
        displace_atoms top random 0.15 0.15 0.15 3 units box
        displace_atoms bottom random 0.15 0.15 0.15 4 units box
        set group liquid type/ratio 2 0.5 5
        group anions type 2
        set type 1 charge 0.1
        set type 2 charge $(0.1-0.1*count(liquid)/count(anions))
        mass * 20
        pair_style lj/cut/coul/long 12
        pair_coeff * * 0 3.4
        pair_coeff 1*2 * 0.1 2.8
        pair_coeff 1*2 1*2 0.3 2.4
        velocity liquid create 400 7
        timestep 2
        fix heat liquid nvt temp 400 400 200
        fix walls liquid wall/lj93 zlo EDGE 1 3 8 zhi EDGE 1 3 8
    """


def drude_liquid(_: Path) -> str:
    """2,304 polarisable ions, damped by Thole's function, between two plates."""
    lines = "Ion||2 atoms|1 bonds||Coords||1 0 0 0|2 0.05 0 0||Types||1 1|2 3||Bonds||1 1 1 2"
    ion = "\n".join(f'print "{line} " append ion.mol screen no' for line in lines.split("|"))
    return f"""
        {ion}
        units real
        atom_style full
        boundary p p f
        region cell block 0 38.4 0 38.4 -5 56
        create_box 6 cell bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 4
        mass * 12
        mass 1*2 30
        mass 3*4 0.4
        molecule ion ion.mol
        lattice sc 3.2 origin 0.5 0.5 0.5
        region between block INF INF INF INF 0 51 units box
        create_atoms 0 region between mol ion 7
        variable odd atom (floor(x/3.2)+floor(y/3.2)+floor(z/3.2))%2
        group anions variable odd
        variable next atom type+1
        set group anions type v_next
        lattice sc 1.92 origin 0.5 0.5 0.5
        region lower block INF INF INF INF -1 -0.9 units box
        region upper block INF INF INF INF 52.7 52.9 units box
        create_atoms 5 region lower
        create_atoms 6 region upper
        set type 1 charge 2.3
        set type 2 charge 1.7
        set type 3*4 charge -2
        bond_style harmonic
        bond_coeff 1 500 0
        pair_style hybrid/overlay lj/cut/coul/long 12 thole 2.6 12
        pair_coeff * * lj/cut/coul/long 0 1
        pair_coeff 1*2 1*2 lj/cut/coul/long 0.3 3
        pair_coeff 1*2 5*6 lj/cut/coul/long 0.1 2.6
        pair_coeff 1*4 1*4 thole 1.33
        group liquid type <= 4
        group cores type 1 2
        group bottom type 5
        group top type 6
        velocity cores create 500 7
        timestep 1
        comm_modify vel yes
        fix drude all drude C C D D N N
        fix heat liquid langevin/drude 500 100 11 1 20 13
        fix move liquid nve
    """


@dataclass(frozen=True)
class System:
    """One script. `keywords` go to the electrode fix, and `commands` come after it."""

    name: str
    build: Callable[[Path], str]
    accuracy: float = 1e-5
    eta: float = 1.805
    field: bool = False
    keywords: str = ""
    commands: str = ""
    fixed_charges: str = ""  # the kspace style of a run without electrodes
    steps: int = 100
    suffix: str = ""  # for -sf. With omp both sides get two threads

    def model(self, data: Path) -> str:
        electrodes = (
            f"fix cap bottom electrode/conp -1 {self.eta} couple top 1 symm on etypes on "
            f"{'ffield on' if self.field else ''} {self.keywords}"
        )
        return f"""{self.build(data)}
            kspace_style {self.fixed_charges or "pppm/electrode"} {self.accuracy}
            {"" if self.field else "kspace_modify slab 3.0"}
            {"" if self.fixed_charges else electrodes}
            thermo_style custom step pe
            thermo 100
            {self.commands}
        """


WATER = System("water", _water)
POROUS = System("porous", _porous, eta=1.979)
TIP4P = System("tip4p", _four_site_water)
LOOSE = System("loose", _periodic_water, accuracy=1e-4, field=True)
SYSTEMS = (
    WATER,
    System("ionic-liquid", _ionic_liquid, eta=1.979),
    POROUS,
    LOOSE,
    System("molten-salt", _molten_salt),
    TIP4P,
    System("drude", drude_liquid),
)
MOVING = (
    System("barostat", _water_with_barostat, field=True),
    System("piston", _water_with_piston),
)


def _gap(changes: str) -> str:
    """Finds the energy gap on every step, for the last ion of each kind."""
    return f"""
        fix changes all property/atom d_change
        variable sodium atom (type==4)*id
        variable chloride atom (type==5)*id
        compute ions all reduce max v_sodium v_chloride
        thermo_style custom step c_ions[*]
        run 0 post no
        {changes}
        compute gap liquid electrode/gap d_change
        fix gaps all ave/time 1 1 1 c_gap[1]
    """


_OXIDATION = "set atom $(c_ions[2]) d_change 1\n"
GAPS = (
    System("gap of a half reaction", _water, commands=_gap(_OXIDATION)),
    System(
        "gap of a transfer", _water, commands=_gap(_OXIDATION + "set atom $(c_ions[1]) d_change -1")
    ),
)


@dataclass(frozen=True)
class SmallWater:
    """The cell of the examples at 2 V, with no thermostat. It prints its energy per atom."""

    commands: str
    steps: int = 20000

    def model(self, data: Path) -> str:
        parts = "\n".join(
            f'include "${{data}}/examples/parts/{part}.lmp"' for part in ("gold", "water", "settle")
        )
        return f"""
            variable data getenv LAMMPS_ELECTRODE_DATA
            {parts}
            {self.commands}
            pair_modify shift yes
            fix cap bottom electrode/conp -1 1.805 couple top 1 symm on
            run 2000 post no
            unfix heat
            unfix shape
            fix shape liquid shake 1e-9 200 0 b OW-HW a HW-OW-HW
            thermo_style custom step etotal
            variable energy equal (etotal+f_cap)/atoms
            fix watch all print 20 "ENERGY $(time/1e6) $(v_energy)"
        """
