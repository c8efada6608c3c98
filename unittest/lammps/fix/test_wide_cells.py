"""Conjugate gradients need few iterations however wide the cell is, under every boundary."""

import pytest
import runner

BOUNDARIES = {
    "ffield": ("p p p", "", "ffield on"),
    "slab": ("p p f", "kspace_modify slab 3", ""),
    "ew2d": ("p p f", "kspace_modify slab ew2d", ""),
    "wire": ("f f p", "kspace_modify wire 3", ""),
}


def iterations_per_step(folder, boundary, copies, ranks=1):
    """Two plates of three layers, with ions that fly between them."""
    faces, modify, keywords = BOUNDARIES[boundary]
    script = f"""
        units real
        atom_style charge
        boundary {faces}
        lattice fcc 4
        region box block -0.25 {3 * copies - 0.25} -0.25 {3 * copies - 0.25} -0.25 7.25
        create_box 3 box
        region low block INF INF INF INF 0 1.1
        region high block INF INF INF INF 5.9 7.1
        create_atoms 1 region low
        create_atoms 2 region high
        lattice sc 6 origin 0.2 0.2 0.5
        region gap block INF INF INF INF 1.2 2.9
        create_atoms 3 region gap
        mass * 20
        group bot type 1
        group top type 2
        group ions type 3
        variable sign atom 1-2*(id%2)
        set group ions charge v_sign
        pair_style coul/long 8
        pair_coeff * *
        kspace_style pppm/electrode 1e-4
        {modify}
        displace_atoms ions random 1 1 1 7 units box
        velocity ions create 300 5 loop geom
        fix fly ions nve
        fix e bot electrode/conp -1 1.805 couple top 1 symm on {keywords} &
            algo cg {1e-10 * copies**2} predictor 0
        fix_modify e timer on
        run 2
    """
    output = runner.run(folder, script, ["pppm/electrode", "electrode/conp"], ranks=ranks)
    return float(output.text.split("CG iterations per step:")[-1].split()[0])


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_iterations(tmp_path, boundary):
    assert 0 < iterations_per_step(tmp_path, boundary, copies=2) <= 3
    assert 0 < iterations_per_step(tmp_path, boundary, copies=8, ranks=2) <= 3


def test_a_cell_so_wide_that_the_preconditioner_takes_longer_rows(tmp_path):
    assert 0 < iterations_per_step(tmp_path, "ew2d", copies=16, ranks=2) <= 3
