"""Files that a release has written still open. Those in `stored/` must never be written anew."""

from pathlib import Path

import numpy as np
import pytest
import runner

STORED = Path(__file__).with_name("stored")
PAIR = "lj/cut/coul/long/gauss"
CELL = f"""
    units real
    atom_style charge
    boundary p p f
    lattice sc 3
    region box block -0.5 2.5 -0.5 2.5 -0.5 4.5
    create_box 3 box
    region low block INF INF INF INF INF 0.1
    region high block INF INF INF INF 3.9 INF
    create_atoms 1 region low
    create_atoms 2 region high
    create_atoms 3 single 0.3 0.4 1.2
    create_atoms 3 single 1.6 1.1 2.7
    mass * 20
    set atom 19 charge 1
    set atom 20 charge -1
    set atom 19 vx 0.01
    group bot type 1
    group top type 2
    group ions type 3
    pair_style {PAIR} 7 8
    pair_coeff 1 1 0.2 2.9 1.8
    pair_coeff 2 2 0.3 3.0 1.5
    pair_coeff 3 3 0.1 2.5 NULL
    pair_modify shift yes mix arithmetic
"""
THERMO = "thermo -1 {} couple top 1 temp 300 20 4711"
CONP = "conp -1 {} couple top 1 symm on"


def after_the_cell(fix, steps):
    return f"""
        kspace_style ewald/electrode 1e-9
        kspace_modify slab 3 gewald 0.55
        fix move ions nve
        fix e bot electrode/{fix.format(f"pair {PAIR}")}
        compute q all property/atom q
        compute top top reduce sum c_q
        thermo_style custom step c_top evdwl pe
        thermo_modify format float %.15g
        thermo 1
        run {steps}
    """


def table(folder, script, fix, ranks=1):
    styles = [PAIR, "ewald/electrode", f"electrode/{fix.split()[0]}"]
    return np.array([*runner.run(folder, script, styles, ranks=ranks).thermo().values()]).T


@pytest.mark.parametrize(("version", "ranks"), [(1, 1), (1, 2), (2, 2)])
def test_a_restart_goes_on_like_one_run(tmp_path, version, ranks):
    whole = table(tmp_path, CELL + after_the_cell(THERMO, 13), THERMO)
    script = f'read_restart "{STORED}/step-7.v{version}.restart"\n' + after_the_cell(THERMO, 6)
    np.testing.assert_allclose(table(tmp_path, script, THERMO, ranks), whole[7:], rtol=1e-7)


@pytest.mark.parametrize("kind", ["mat", "inv"])
def test_matrix_file_gives_the_charges_of_a_fresh_matrix(tmp_path, kind):
    fresh = table(tmp_path, CELL + after_the_cell(CONP, 2), CONP)
    fix = f'{CONP} read_{kind} "{STORED / f"plates.{kind}"}"'
    np.testing.assert_allclose(
        table(tmp_path, CELL + after_the_cell(fix, 2), fix), fresh, rtol=1e-7
    )
