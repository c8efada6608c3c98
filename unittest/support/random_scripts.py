"""Small random scripts, each from a seed. Most are sound; the others have a known flaw."""

import random
from dataclasses import dataclass, replace

import cells
import numpy as np
import slopes
from cases import GEOMETRIES, KSPACES, RECORD, SOLVERS, ByAtom, Case, capacitor, stirred

CUTOFF = 9
LJ = "0.05 1.1"
METAL, IONS = (1, 2, 3, 4), (cells.CATION, cells.ANION)
ETAS = {1: 1.8, 2: 1.5, 3: 2.1, 4: 1.8}

# Each has the whole Coulomb term, and with `pair_modify shift` no step at its cutoff.
WHOLE_STYLES = {
    f"coul/long {CUTOFF}": "",
    f"lj/cut/coul/long 6 {CUTOFF}": LJ,
    f"buck/coul/long 6 {CUTOFF}": "90 0.25 0.3",
    f"born/coul/long {CUTOFF}": "0.2 0.25 1.2 0.3 0.1",
    f"lj/charmm/coul/long 5 6 {CUTOFF}": LJ,
    f"lj/class2/coul/long 6 {CUTOFF}": LJ,
    f"nm/cut/coul/long 6 {CUTOFF}": f"{LJ} 10 6",
    f"lj/expand/coul/long 6 {CUTOFF}": "0.05 1 0.1",
    f"lj/spica/coul/long 6 {CUTOFF}": f"lj9_6 {LJ}",
    f"coul/long/cs {CUTOFF}": "",
    f"lj/cut/coul/long/cs 6 {CUTOFF}": LJ,
    f"lj/class2/coul/long/cs 6 {CUTOFF}": LJ,
    f"buck/coul/long/cs 6 {CUTOFF}": "90 0.25 0.3",
    f"born/coul/long/cs {CUTOFF}": "0.2 0.25 1.2 0.3 0.1",
}
UNCHARGED_STYLES = {
    "lj/cut 5": LJ,
    "lj/class2 5": LJ,
    "lj96/cut 5": LJ,
    "lj/gromacs 3 5": LJ,
    "lj/expand 5": "0.05 1 0.1",
    "lj/spica 5": f"lj12_4 {LJ}",
    "mie/cut 5": f"{LJ} 11 5",
    "nm/cut 5": f"{LJ} 10 6",
    "buck 5": "90 0.25 0.3",
    "born 5": "0.2 0.25 1.2 0.3 0.1",
    "gauss/cut 5": "0.5 2 0.6",
    "morse 4": "0.5 1.5 1.6",
    "soft 3": "4",
    "zero 3": "",
}
CHARGED_STYLES = {
    f"coul/dsf 0.4 {CUTOFF}": "",
    "coul/wolf 0.5 8": "",
    "lj/gromacs/coul/gromacs 3 5": LJ,
}

OUTPUTS = """
    compute phi all electrode/potential/atom
    compute profile all electrode/profile 7
    compute sum_phi all reduce sum c_phi
"""
READ_IN_RUNS = """
    variable arrays equal c_profile[3][4]+f_e+f_e[1]+f_e[1][1]+f_e[2][3]+f_e[1][4]
    variable read equal v_arrays+c_sum_phi+c_thermo_pe+c_thermo_press+c_tally[1]+c_tally[2]
    fix read all print 1 "${read}" screen no
"""
READ_BETWEEN_RUNS = """
    write_dump all custom read.dump id c_phi
    print "$(c_profile[3][4]) $(f_e) $(f_e[1][1]) $(f_e[2][3])"
"""


@dataclass
class Drawn:
    seed: int
    case: Case
    settings: str  # commands before the first run
    between: list  # commands between two runs
    flaws: list
    moved: str  # the group on which the forces are judged
    early_reading: bool  # also right after each of `between`, when a compute may refuse

    @property
    def ranks(self):
        return 1 + self.seed % 3

    def mismatch(self, states):
        return slopes.mismatch(self.case, states, all_in_pe="energy yes" in self.settings)

    def _script(self, folder, in_runs, after_run, after_command):
        then = self.settings + stirred(300) + in_runs + "run 2 post no\n" + after_run
        then += "".join(f"{command}\n{after_command}" for command in self.between)
        return self.case.script(folder, then + "run 3 post no" + RECORD)

    def unread(self, folder):
        """Records the end of the runs, and then the states of `slopes.probe`."""
        return self._script(folder, "", "", "") + slopes.probe(self.moved)

    def read(self, folder):
        """Records the end of the same runs, of which it has read every output."""
        again = READ_BETWEEN_RUNS * self.early_reading
        return self._script(folder, OUTPUTS + READ_IN_RUNS, READ_BETWEEN_RUNS, again)


class _Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.flaws = []
        self.energy = "fix_modify e energy yes\n" * self.chance(0.3)

    def chance(self, probability):
        return self.random() < probability

    def flaw(self, name, probability):
        drawn = self.chance(probability)
        self.flaws += [name] * drawn
        return drawn

    def style(self, styles):
        """Its settings, and its words in the pair_coeff of a hybrid."""
        settings, numbers = self.choice(list(styles.items()))
        return settings, f"{settings.split()[0]} {numbers}"

    def types(self, first=METAL):
        return "{} {}".format(*sorted((self.choice(first), self.choice(METAL + IONS))))

    def stock_pair(self):
        whole, whole_words = self.style(WHOLE_STYLES)
        plain, plain_words = self.style(UNCHARGED_STYLES)
        charged, charged_words = self.style(CHARGED_STYLES)
        name = whole.split()[0]
        second, second_words = self.style({s: n for s, n in WHOLE_STYLES.items() if s != whole})
        both = f"* * {whole_words}", f"* * {second_words}"
        weight = round(self.uniform(0.2, 0.8), 2)
        sound = [
            (whole, f"* * {WHOLE_STYLES[whole]}"),
            (whole, f"* * {WHOLE_STYLES[whole]}"),
            (f"hybrid {whole} {second}", both[0], f"{self.types()} {second_words}"),
            (f"hybrid/overlay {plain} {whole}", both[0], f"* * {plain_words}"),
            (f"hybrid/overlay {whole} {charged}", both[0], f"6*7 6*7 {charged_words}"),
            (f"hybrid/scaled {weight} {whole} {1 - weight} {second}", *both),
        ]
        types = self.types()
        flawed = [
            (f"hybrid {whole} {plain}", both[0], f"{types} {plain_words}"),
            (f"hybrid {whole} {charged}", both[0], f"{types} {charged_words}"),
            (f"hybrid/overlay {whole} {charged}", both[0], f"{types} {charged_words}"),
            (f"hybrid/overlay {whole} {second}", *both),
            (f"hybrid/scaled {weight} {whole} 1 {plain}", both[0], f"* * {plain_words}"),
            (f"hybrid/scaled v_weight {whole} 1 {plain}", both[0], f"* * {plain_words}"),
        ]
        style, *lines = self.choice(flawed if self.flaw("pair style", 0.15) else sound)
        formula = self.choice(["equal 0", "equal 0.7", "atom 0.5+0.1*sin(id)"])
        script = f"variable weight delete\nvariable weight {formula}\npair_style {style}\n"
        script += "".join(f"pair_coeff {line}\n" for line in lines)
        if style.startswith("hybrid") and self.flaw("sub-style switched off", 0.03):
            script += f"pair_modify pair {name} compute no\n"
        return script + "pair_modify table 0 shift yes\n"

    def gaussian_pair(self, case):
        name, settings = case.gauss_style, f"{case.wolf or ''} 6 {CUTOFF}"
        plain, plain_words = self.style(UNCHARGED_STYLES)
        hybrid = self.chance(0.4)
        prefix = name if hybrid else ""
        script = f"pair_style {f'hybrid/overlay {plain}' * hybrid} {name} {settings}\n"
        script += f"pair_coeff * * {plain_words}\n" * hybrid
        script += f"pair_coeff * * {prefix} {LJ} NULL\n"
        for kind, eta in ETAS.items():
            script += f"pair_coeff {kind} {kind} {prefix} {LJ} {eta}\n"
        return script + "pair_modify shift yes\n"

    def bonds(self, cell):
        """Short chains of near atoms. A chain may start on an electrode."""
        free = set(np.flatnonzero(np.isin(cell.types, IONS)))
        metal = np.flatnonzero(np.isin(cell.types, METAL))

        def nearest(atom, others):
            others = sorted(others - {atom})
            apart = np.linalg.norm(cell.lattice.nearest(cell.x[others] - cell.x[atom]), axis=1)
            return apart.min(), others[apart.argmin()]

        anchor = min(metal, key=lambda atom: nearest(atom, free)[0])
        bonds = []
        for atom in [anchor] * self.chance(0.8) + [self.choice(sorted(free))]:
            for _ in range(self.randint(1, 3)):
                free.discard(atom)
                distance, partner = nearest(atom, free)
                if distance > 4:
                    break
                bonds.append((atom + 1, partner + 1))
                atom = partner
            free.discard(atom)
        if self.flaw("bond within an electrode", 0.1):
            bonds.append((anchor + 1, nearest(anchor, set(metal))[1] + 1))
        return replace(cell, bonds=tuple(bonds))

    def case(self):
        geometry = self.choice(GEOMETRIES)
        tilt = (1.1, 0, 0) if self.chance(0.25) else (0, 0, 0)
        cell = {"seed": self.randint(1, 4), "ions": 12, "tilt": tilt}
        cell["size"] = self.choice([None, None, None, (13.2, 13.4, 15.0)])
        case = capacitor(geometry, self.choice(KSPACES), cell, cutoff=CUTOFF)
        # At fixed charge the field has an energy only if the plates screen it fully; ours leak.
        mode = "conp" if case.ffield else self.choice(["conp", "conp", "conq", "thermo"])
        changes = {
            "mode": mode,
            "algo": self.choice([*SOLVERS, "mat_inv"]),
            "uniform": self.chance(0.1),
            "dielectric": self.choice([1, 1, 1, 2.5]),
            "prologue": f"newton {self.choice(['on', 'on', 'off', 'on off', 'off on'])}",
            "eta": self.choice([1.8, 1.8, 1.3, ByAtom(1.2, 0.1), ETAS, ETAS]),
            "hardness": self.choice([None, None, ByAtom(40, 5)]),
            "thomas_fermi": self.choice([{}, {}, dict.fromkeys(METAL, (0.5, 15.0))]),
            "modify": self.choice(["", "", "takeover off"]),
            "special": (self.choice([0, 0, 0.4, 1]), self.choice([0, 0.5, 1])),
        }
        if self.energy:
            changes["electronegativity"] = self.choice([None, ByAtom(-6, 2)])
        if mode == "conq":
            changes |= {"values": (-0.4, 0.4), "symm": False}
        elif self.chance(0.3):
            changes |= {"symm": False, "qtotal": 0}
        if changes["eta"] is ETAS and self.chance(0.4):
            changes |= {"kspace": None, "wolf": 0.45}
        case = case.but(**changes)
        if self.chance(0.5):
            case = case.but(cell=self.bonds(case.cell))
        return case.but(pair=self.gaussian_pair(case) if case.gauss_style else self.stock_pair())

    def settings(self, case):
        ghosts = [
            "",
            "comm_modify cutoff 12.5",
            "neighbor 0.5 nsq",
            "neighbor 1 multi\ncomm_modify mode multi",
            "neighbor 1 multi\ncomm_modify mode multi reduce/multi" * ("off" not in case.prologue),
        ]
        sound = [
            "comm_modify vel yes",
            "neigh_modify every 2 delay 0 check no",
            "neigh_modify exclude type 6 7",
            "neigh_modify exclude group ions ions",
            "atom_modify sort 1 2.0",
            "fix_modify e virial no",
            "fix_modify e_efield virial yes" * case.ffield,
        ]
        commands = [self.choice(ghosts), *self.sample(sound, self.randint(0, 2))]
        # Tiles need a box longer than the cutoff. Stock LAMMPS, too, can hang with them and multi.
        if case.cell.vectors.diagonal().min() > CUTOFF + 4 and "multi" not in "".join(commands):
            commands.append("comm_style tiled")
        if case.cell.bonds:
            commands += self.sample(["bond_style harmonic\nbond_coeff 1 3 2", ""], 1)
            far = f"special_bonds lj 0 0.5 1 coul {case.special[0]} {case.special[1]} 0.8333"
            commands += self.sample([far, ""], 1)
            if "hybrid" in case.pair and self.flaw("weights of a sub-style", 0.2):
                name = next(word for word in case.pair.split() if "coul" in word)
                commands.append(
                    "special_bonds lj/coul 0.1 0.2 0.3\n"
                    f"pair_modify pair {name} special coul 0.7 0.2 0.3"
                )
        if not case.algo.startswith("mat_cg") and self.chance(0.4):
            commands.append("fix plate top nve")
        flawed = [
            f"neigh_modify exclude type {self.types()}",
            f"neigh_modify exclude group {self.choice(['bot', 'top', 'ions'])} top",
        ]
        if case.cell.bonds:
            flawed.append("neigh_modify exclude molecule/intra all")
        if case.kspace:
            flawed.append("kspace_modify compute no")
            flawed.append("variable half equal 0.5\nfix scale all adapt 1 kspace v_half")
        if case.kspace and case.cell.boundary == "slab":
            flawed.append("kspace_modify slab nozforce")
        if self.flaw("setting", 0.12):
            commands.append(self.choice(flawed))
        return self.energy + "".join(f"{command}\n" for command in commands)

    def between(self, case, settings):
        ion, other = (case.cell.first(kind) for kind in IONS)
        middle = " ".join(map(str, case.cell.origin + 0.5 * case.cell.vectors.diagonal()))
        axis = "z" if case.cell.boundary == "wire" else "y"
        tf = "fix_modify e tf {} 0.3 12"
        commands = [
            "displace_atoms ions random 0.1 0.1 0.1 5 units box",
            "displace_atoms top move 0.1 -0.2 0.1 units box",
            f"displace_atoms all move {'0 0 4.1' if axis == 'z' else '3.3 4.1 0'} units box",
            f"change_box all {axis} scale 1.02 remap",
            f"variable more atom q+0.2*((id=={ion})-(id=={other}))\nset group ions charge v_more",
            "variable turned atom -q\nset group ions charge v_turned",
            f"create_atoms 5 single {middle} units box",
            "unfix e\n" + case.fix() + self.energy + case.thermo(),
            case.kspace_style(),
            "dielectric 1.7",
            "reset_timestep 0",
            "write_restart between.restart",
            "write_data between.data nocoeff",
            "neighbor 0.7 bin" * ("multi" not in settings),
            "balance 1.0 " + ("rcb" if "tiled" in settings else "shift xyz 5 1.0"),
            "\n".join(map(tf.format, METAL)),
            "velocity ions scale 200",
        ]
        if case.cell.bonds:
            commands += [
                "special_bonds lj/coul 0.3 0.6 0.9",
                "delete_bonds all bond 1 remove special",
            ]
        else:
            commands.append(
                f"group gone id {case.cell.first(3)}\ndelete_atoms group gone compress no"
            )
        return ["run 2 pre no post no"] * self.chance(0.2) + self.sample(
            commands, self.randint(0, 3)
        )


def draw(seed):
    rng = _Draw(seed)
    case = rng.case()
    settings = rng.settings(case)
    between = rng.between(case, settings)
    moved = rng.choice(["all", "ions", "top"])
    return Drawn(seed, case, settings, between, rng.flaws, moved, rng.chance(0.25))
