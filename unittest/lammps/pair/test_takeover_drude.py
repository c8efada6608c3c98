"""The damping terms of Drude models, against the stock styles."""

import numpy as np
import pytest
from pair_sample import MEASURE, readings
from stock_styles import assert_taken
from takeover import ACCURACY, KSPACE, TABLE, assert_agree, on_and_off

# Types 1 and 2 are cores, 3 has no Drude particle, and 4 and 5 are those of 1 and 2.
OVERLAID = """
    pair_style hybrid/overlay lj/cut/coul/long 7 8 coul/long/cs 8 {}
    pair_coeff * * coul/long/cs
    pair_coeff 1*3 1*3 lj/cut/coul/long 0.1 2.7
"""
THOLE = "pair_coeff * * thole 1.1\npair_coeff 1 * thole 1.6 2.1 6.5\n"
TT = "pair_coeff * * coul/tt 4.5 1\npair_coeff 3 4*5 coul/tt 3.5 0.8 2\n"
MODELS = {
    "thole": OVERLAID.format("thole 2.6 8") + THOLE,
    "coul/tt": OVERLAID.format("thole 2.6 8 coul/tt 4 8") + THOLE + TT,
    "lj/cut/thole/long": """
        pair_style lj/cut/thole/long 2.6 7 8
        pair_coeff * * 0 1 1.6 1.9
        pair_coeff 1*3 1*3 0.1 2.7 1.4 2.2
    """,
}


def styles_of(model):
    words = MODELS[model].split("pair_coeff")[0].split()
    return {word for word in words if "thole" in word or "coul" in word}


def liquid(sites=(2, 4, 4)):
    """Straight molecules of the types 1, 2, 3, 1, so that there are 1-4 pairs."""
    rng = np.random.default_rng(5)
    atoms, bonds, box = [], [], np.multiply(sites, (8.6, 3.9, 3.9))
    for molecule, site in enumerate(np.ndindex(*sites), 1):
        start, first = (np.add(site, 0.3) / sites) * box + rng.uniform(-0.3, 0.3, 3), len(atoms) + 1
        sign = (-1) ** sum(site)
        for n, (kind, q) in enumerate([(1, 1.5), (2, 0.9), (3, 0.3), (1, 1.4)]):
            atoms.append((molecule, kind, q + 0.1 * sign, *np.add(start, (1.5 * n, 0, 0))))
        bonds += [(1, first + n, first + n + 1) for n in range(3)]
        for n, kind, q in (0, 4, -1.5), (1, 5, -1.1), (3, 4, -1.5):
            atoms.append(
                (molecule, kind, q, *np.add(start, (1.5 * n, 0, 0)) + rng.uniform(-0.04, 0.04, 3))
            )
            bonds.append((2, first + n, len(atoms)))
    lines = ["liquid", "", f"{len(atoms)} atoms", f"{len(bonds)} bonds", "5 atom types"]
    lines += [
        "2 bond types",
        *(f"0 {edge} {a}lo {a}hi" for edge, a in zip(box, "xyz", strict=True)),
    ]
    for title, rows in ("Atoms", atoms), ("Bonds", bonds):
        lines += [
            "",
            title,
            "",
            *(f"{n} {' '.join(map(str, row))}" for n, row in enumerate(rows, 1)),
        ]
    return "\n".join(lines) + "\n"


def by_molecule(output):
    """The readings, with each Drude particle's force on its core. Between those two, the stock
    styles' erfc is off by 4e-3 kcal/mol/A; the sweep of accuracies judges that force."""
    found = readings(output)
    force = found["force"].reshape(-1, 7, 3)
    force[:, [0, 1, 3]] += force[:, 4:]
    return found | {"force": force[:, :4].reshape(-1, 3)}


def both_ways(folder, model, then, precision="single", **options):
    def script_for(place, switch):
        (place / "data").write_text(liquid())
        return f"""
            units real
            atom_style full
            special_bonds lj 0 0 0.5 coul 0 0.2 0.5
            read_data data extra/special/per/atom 6
            mass 1*3 12
            mass 4*5 0.4
            bond_style harmonic
            bond_coeff 1 300 1.5
            bond_coeff 2 900 0
            {MODELS[model]}{TABLE[precision]}
            fix drude all drude C C N D D
            {KSPACE.format(ACCURACY[precision], switch)}{MEASURE}
            group heavy type 1:3
            velocity heavy create 300 3 loop geom
            fix move all nve
            timestep 0.1
            neighbor 0.4 bin
            {then}
        """

    outputs = on_and_off(folder, script_for, **options)
    assert_taken(outputs[0].text, styles_of(model), "single" if precision == "single" else "double")
    return outputs


@pytest.mark.sanitize
@pytest.mark.parametrize(("precision", "ranks"), [("single", 1), ("double", 2), ("single", 3)])
@pytest.mark.parametrize("model", MODELS)
def test_energies_virials_and_per_atom_values(tmp_path, model, precision, ranks):
    files = "write_data out.data pair ij\nwrite_restart out.restart\n"
    then = f"run 0\n{files}dump_modify d every 20\nrun 20"
    ours, stock = both_ways(tmp_path, model, then, precision, ranks=ranks)
    assert_agree(by_molecule(ours), by_molecule(stock), precision, atom_virial=1e-4)
    # This style writes a number that it has never set.
    for name in ["out.data"] + ["out.restart"] * (model != "lj/cut/thole/long"):
        assert (ours.folder / name).read_bytes() == (stock.folder / name).read_bytes()


def test_fix_adapt_and_growing_charges(tmp_path):
    then = """
        variable ramp equal 1+step/10
        fix adapt all adapt 1 pair thole ascreen 1 * v_ramp pair coul/tt scale * * v_ramp &
          atom charge v_ramp scale yes
        dump_modify d every 4
        run 4
    """
    assert_agree(*map(by_molecule, both_ways(tmp_path, "coul/tt", then, ranks=2)), "single")


@pytest.mark.parametrize("model", ["coul/tt", "lj/cut/thole/long"])
def test_energy_is_conserved_as_well_as_with_the_stock_styles(tmp_path, model):
    then = "undump d\nthermo_style custom step etotal\nthermo_modify format float %.12g\n"
    ours, stock = (
        output.thermo()["TotEng"]
        for output in both_ways(tmp_path, model, then + "thermo 10\nrun 800")
    )
    assert np.std(ours) < 1.1 * np.std(stock) < 1
    assert (
        abs(ours[40:].mean() - ours[:40].mean())
        < 1.1 * abs(stock[40:].mean() - stock[:40].mean()) + 0.01
    )
