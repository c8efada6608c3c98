"""A small molecular system for the pair tests, and the plain sum of its pair terms."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np
from runner import run
from scipy.special import erfc

LONG, WOLF = "lj/cut/coul/long/gauss", "lj/cut/coul/wolf/gauss"
COULOMB = 332.06371  # units real
PRESSURE = 68568.415
EPSILON = {1: 0.15, 2: 0.0, 3: 0.4, 4: 0.25}
SIGMA = {1: 2.1, 2: 1.0, 3: 1.8, 4: 2.3}
ETA = {1: None, 2: None, 3: 1.9, 4: 0.9}
POINTS = dict.fromkeys(ETA)
SPECIAL_LJ, SPECIAL_COUL = [1, 0, 0.2, 0.5], [1, 0, 0.4, 0.8]
SPECIAL = "special_bonds lj 0 0.2 0.5 coul 0 0.4 0.8"
VIRIAL = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)]


@dataclass
class Sample:
    """Chains of four atoms along x; IDs run along the chains."""

    cell: np.ndarray  # rows are the cell's vectors
    x: np.ndarray
    q: np.ndarray
    type: np.ndarray

    @property
    def molecule(self):
        return np.arange(len(self.q)) // 4

    def data(self, coefficients=""):
        count, cell = len(self.q), self.cell
        bonds = [i for i in range(1, count + 1) if i % 4]
        lines = ["title", "", f"{count} atoms", f"{len(bonds)} bonds", "4 atom types"]
        lines += ["1 bond types", *(f"0 {cell[d, d]} {a}lo {a}hi" for d, a in enumerate("xyz"))]
        if np.tril(cell, -1).any():
            lines.append(f"{cell[1, 0]} {cell[2, 0]} {cell[2, 1]} xy xz yz")
        lines += ["", "Masses", "", *(f"{t} 12" for t in ETA), "", coefficients]
        lines += ["", "Atoms # full", ""]
        for i, (x, y, z) in enumerate(self.x):
            lines.append(f"{i + 1} {self.molecule[i] + 1} {self.type[i]} {self.q[i]} {x} {y} {z}")
        lines += ["", "Bonds", "", *(f"{k + 1} 1 {i} {i + 1}" for k, i in enumerate(bonds))]
        return "\n".join(lines) + "\n"


def sample(sites=(8, 4, 5), tilt=(0, 0, 0), shake=0.35):
    rng = np.random.default_rng(7)
    cell = np.diag(2.75 * np.array(sites))
    cell[1, 0], cell[2, 0], cell[2, 1] = tilt
    grid = np.array(list(np.ndindex(*sites[::-1])), float)[:, ::-1]
    x = (grid + shake * rng.uniform(size=grid.shape)) / sites @ cell
    q = rng.uniform(-0.7, 0.7, len(x))
    return Sample(cell, x, q - q.mean(), rng.integers(1, 5, len(x)))


@dataclass
class Model:
    style: str = LONG
    screening: float = 0.33
    cut_lj: float = 7.0
    cut_coul: float = 8.0
    eta: dict = field(default_factory=ETA.copy)

    @property
    def arguments(self):
        alpha = self.screening if self.style == WOLF else ""
        return f"{self.style} {alpha} {self.cut_lj} {self.cut_coul}"

    def coefficients(self, sub_style=""):
        return "\n".join(
            f"pair_coeff {t} {t} {sub_style} {EPSILON[t]} {SIGMA[t]} {self.eta[t] or 'NULL'}"
            for t in ETA
        )

    @property
    def kspace(self):
        """Only the real-space sum, with a known g_ewald."""
        if self.style == WOLF:
            return ""
        return f"kspace_style ewald 1e-2\nkspace_modify gewald {self.screening} compute no"

    @property
    def commands(self):
        return f"pair_style {self.arguments}\n{self.coefficients()}\n{self.kspace}\n"


def tail(a, r):
    """erfc(a r) / r and its force. An infinite `a` is a point charge."""
    a = np.minimum(a, 1e30)
    value = erfc(a * r) / r
    return np.array([value, (value + 2 / np.sqrt(np.pi) * a * np.exp(-((a * r) ** 2))) / r])


def plain_sum(atoms, model, keep=lambda i, j: True):
    """All pairs and images for which keep(i, j) holds, in the form that `measure` returns."""
    count, a, cut = len(atoms.q), model.screening, model.cut_coul
    reach = np.ceil(max(cut, model.cut_lj) * np.linalg.norm(np.linalg.inv(atoms.cell), axis=0))
    images = np.array(list(itertools.product(*(np.arange(-n, n + 1) for n in reach)))) @ atoms.cell
    delta = atoms.x[:, None, None] - atoms.x[None, :, None] - images
    r = np.linalg.norm(delta, axis=-1)
    i, j, image = np.nonzero((r > 0) & (r < max(cut, model.cut_lj)))
    delta, r = delta[i, j, image], r[i, j, image]
    nearest = np.all(np.abs(delta) <= np.diag(atoms.cell) / 2, axis=1)
    level = np.where((i // 4 == j // 4) & nearest, np.abs(i - j), 0)

    epsilon, sigma = (np.array([table[t] for t in atoms.type]) for table in (EPSILON, SIGMA))
    u = (sigma[i] * sigma[j] / r**2) ** 3
    lj = 4 * np.sqrt(epsilon[i] * epsilon[j]) * np.array([u * u - u, (12 * u * u - 6 * u) / r])
    lj *= np.take(SPECIAL_LJ, level) * (r < model.cut_lj) * keep(i, j)

    eta = np.array([model.eta[t] or 1e100 for t in atoms.type])
    mixed = (eta[i] ** -2.0 + eta[j] ** -2.0) ** -0.5
    whole = np.array([1 / r, 1 / r**2]) - tail(mixed, r)
    coul = tail(a, r) - tail(mixed, r) - (1 - np.take(SPECIAL_COUL, level)) * whole
    own = np.where(eta < 1e100, eta / np.sqrt(2 * np.pi), 0)
    if model.style == WOLF:
        coul -= tail(a, cut)[:, None] - tail(mixed, cut)
        own += (tail(eta / np.sqrt(2), cut)[0] - tail(a, cut)[0]) / 2 - a / np.sqrt(np.pi)
    coul *= COULOMB * atoms.q[i] * atoms.q[j] * (r < cut) * keep(i, j)
    own *= COULOMB * atoms.q**2

    def by_atom(values):
        return np.bincount(i, values, count)

    force = ((lj[1] + coul[1]) / r)[:, None] * delta
    virial = np.array([by_atom(force[:, m] * delta[:, n]) / 2 for m, n in VIRIAL]).T
    return {
        "evdwl": lj[0].sum() / 2,
        "ecoul": coul[0].sum() / 2 + own.sum(),
        "virial": virial.sum(axis=0),
        "force": np.array([by_atom(force[:, d]) for d in range(3)]).T,
        "atom_energy": by_atom(lj[0] + coul[0]) / 2 + own,
        "atom_virial": virial,
    }


BONDS = f"bond_style zero\nbond_coeff *\n{SPECIAL}\n"
START = f"units real\natom_style full\nread_data data\n{BONDS}"
MEASURE = """
compute e all pe/atom pair
compute s all stress/atom NULL pair
compute p all pressure NULL pair
thermo_style custom step evdwl ecoul elong vol c_p[*]
thermo_modify format float %.16g
dump d all custom 1000 dump id x y z fx fy fz c_e c_s[*]
dump_modify d format float %.16g
"""


def readings(output, run=-1):
    """The last results of a script that used MEASURE."""
    thermo = {name: column[-1] for name, column in output.thermo(run).items()}
    frame = output.frames("dump")[-1]
    return {
        "evdwl": thermo["E_vdwl"],
        "ecoul": thermo["E_coul"],
        "virial": np.array([thermo[f"c_p[{k}]"] for k in range(1, 7)])
        * thermo["Volume"]
        / PRESSURE,
        "force": np.array([frame[f"f{a}"] for a in "xyz"]).T,
        "atom_energy": frame["c_e"],
        "atom_virial": np.array([frame[f"c_s[{k}]"] for k in range(1, 7)]).T / -PRESSURE,
    }


def moved(atoms, output):
    frame = output.frames("dump")[-1]
    return replace(atoms, x=np.array([frame[a] for a in "xyz"]).T)


def write(folder, atoms, coefficients=""):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "data").write_text(atoms.data(coefficients))
    return folder


def measure(folder, atoms, commands, style=LONG, before="", **options):
    script = f"{before}\n{START}{commands}\n{MEASURE}run 0\n"
    return readings(run(write(folder, atoms), script, [style], **options))


def assert_same(got, want, tolerance=1e-10):
    """Each quantity within `tolerance` of its largest value."""
    for name, value in want.items():
        error = np.abs(got[name] - value).max()
        assert error <= tolerance * np.abs(value).max(), f"{name} is off by {error}"
