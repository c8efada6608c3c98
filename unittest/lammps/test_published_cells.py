"""Real cells against published charges. Skipped where the data folder is absent."""

import numpy as np
import pytest
import runner
from runner import SHARED_DATA

pytestmark = pytest.mark.skipif(not SHARED_DATA.is_dir(), reason="no folder of outside systems")
STYLES = ["pppm/electrode", "electrode/conp"]
# The published runs define the electrode fix last, so SHAKE does not see the finite field's force.
THERMOSTAT = """
    fix bath fluid nvt temp {0} {0} {1}
    fix rigid fluid shake 1e-4 20 0 b 1 2 a 1
"""
RUN = """
    compute q all property/atom q
    compute top top reduce sum c_q
    thermo_style custom step c_top
    thermo_modify format float %.10g
    thermo 50
    run 100
"""


def header(data, pair, faces):
    return f"""
        units real
        atom_style full
        boundary {faces}
        pair_style {pair}
        bond_style harmonic
        angle_style harmonic
        read_data "{SHARED_DATA / data}"
    """


def assert_near(found, published, limit):
    print("largest difference:", np.abs(found - published).max())
    np.testing.assert_allclose(found, published, rtol=0, atol=limit)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_graphene_and_ionic_liquid(tmp_path, ranks):
    script = header("data.graph-il", "lj/cut/coul/long 16", "p p f")
    script += f"""
        kspace_style pppm/electrode 1e-7
        kspace_modify slab 3.0
        variable upper atom (type==5)&&(z>0)
        variable lower atom (type==5)&&(z<0)
        group top variable upper
        group bot variable lower
        group fluid type 1:4
        {THERMOSTAT.format(500, 100)}
        fix e bot electrode/conp -1.0 1.979 couple top 1.0 symm on
    """
    output = runner.run(tmp_path, script + RUN, STYLES, ranks=ranks)
    assert_near(output.thermo()["c_top"], [-0.0085142912, -0.0045923944, 0.009514517], 5e-5)


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize(
    ("screening", "published"),
    [(0.0, [4.1391573, 4.1312167, 4.0217834]), (1.0, [4.0804484, 3.9990346, 3.8613914])],
    ids=["ideal", "thomas-fermi"],
)
def test_gold_and_salt_water(tmp_path, screening, published, ranks):
    """LAMMPS's own pair style is most of the cost, so ours stands in for it in five of six runs."""
    stock = ranks == 1 and not screening
    script = header("data.au-aq", f"lj/cut/coul/long{'' if stock else '/gauss'} 15", "p p p")
    script += f"""
        kspace_style pppm/electrode 1e-7
        group bot type 6
        group top type 7
        group fluid type 1:5
        {THERMOSTAT.format(298, 241)}
        fix e bot electrode/conp -1.0 1.805132 couple top 1.0 symm on ffield on etypes on
    """
    if screening:
        script += "".join(f"fix_modify e tf {kind} {screening} 18.1715745\n" for kind in (6, 7))
    output = runner.run(tmp_path, script + RUN, STYLES, ranks=ranks)
    assert_near(output.thermo()["c_top"], published, 1e-4)


@pytest.mark.parametrize(
    ("kspace", "algo", "ranks"), [("ewald", "mat_inv", 1), ("pppm", "cg 1e-16", 2)]
)
def test_platinum_and_water_against_metalwalls(tmp_path, kspace, algo, ranks):
    script = f"""
        units real
        atom_style charge
        read_data "{SHARED_DATA}/data.pt-water"
        pair_style coul/long 12
        pair_coeff * *
        kspace_style {kspace}/electrode 1e-8
        group one type 1
        group two type 2
        fix eta all property/atom d_eta ghost yes
        set group one d_eta 2.0
        set group two d_eta 1.0
        fix e one electrode/conp 1.036427 NULL couple two 2.072854 symm on eta d_eta algo {algo}
        fix_modify e tf 1 0.225 1.0
        fix_modify e tf 2 0.15 1.0
        run 0
        write_dump conp_group custom charges id q modify format float %.15g
    """
    output = runner.run(tmp_path, script, [f"{kspace}/electrode", STYLES[1]], ranks=ranks)
    published = np.loadtxt(SHARED_DATA / "charges.pt-water")
    assert_near(output.frames("charges")[0]["q"], published[:, 1], 5e-7)


def test_the_piston_ends_with_the_charges_of_a_fresh_matrix(tmp_path):
    script = header("data.piston", "lj/cut/coul/long 9", "p p f")
    script += """
        kspace_style pppm/electrode 1e-7
        kspace_modify slab 3.0
        group piston type 1
        group wall type 2
        group water type 3 4
        fix e wall electrode/conp 0 1.805 couple piston 2 symm on algo cg 1e-16
        fix flow water nve
        fix push piston move linear 0 0 -0.02
        timestep 0.5
        run 20
        write_dump conp_group custom moved id q modify format float %.15g
        unfix push
        unfix e
        kspace_style ewald/electrode 1e-8
        kspace_modify slab 3.0
        fix e wall electrode/conp 0 1.805 couple piston 2 symm on
        run 0
        write_dump conp_group custom fresh id q modify format float %.15g
    """
    output = runner.run(tmp_path, script, STYLES, ranks=2)
    moved, fresh = (output.frames(name)[0]["q"] for name in ("moved", "fresh"))
    assert_near(moved, fresh, 5e-5 * np.abs(fresh).max())
