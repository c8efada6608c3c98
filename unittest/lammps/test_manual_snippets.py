"""Every piece of LAMMPS input in the manual runs, with no warning, in a cell that suits it."""

import re

import pytest
import runner
from examples import EXAMPLES, MESH, SMALL, arguments, blocks

PAGES = ["README.md", "examples/README.md", "potentials/README.md"]
PAGES += [f"doc/{page.name}" for page in sorted((runner.PROJECT / "doc").glob("*.md"))]
# These pages are one script each, which test_examples.py and test_charges_alone.py run.
WHOLE = ("doc/tutorial.md", "doc/tutorial_graphite.md", "doc/learned_potentials.md")
SNIPPETS = {
    f"{page}-{n}": snippet
    for page in PAGES
    for n, snippet in enumerate(blocks(f"../{page}", "lammps"), 1)
    if page not in WHOLE
}
DATA = "variable data getenv LAMMPS_ELECTRODE_DATA\n"
WET = DATA + "".join(
    f'include "${{data}}/examples/parts/{part}.lmp"\n' for part in ("gold", "salt_water", "settle")
)
WET += "group water type OW HW\ngroup ions type Na Cl\ngroup Na type Na\n"
CAP = "fix cap bottom electrode/conp 0 1.805 couple top 2 symm on\n"
PERIODIC = "change_box all boundary p p p\nunfix shape\nkspace_style none\n"
FREE = "unfix shape\nunfix heat\n"
SECOND_LAYER = "region layer block INF INF INF INF -2.1 -2 units box\n"


def example(name, end):
    return (EXAMPLES / name / f"in.{name}").read_text().partition(end)[0]


# What comes before and after a snippet that has these words.
SETTINGS = {
    "examples/parts": ("", ""),
    "plugin load": ("", WET + CAP),
    "labelmap atom 1 Au": (
        "units real\natom_style charge\nregion box block 0 20 0 20 0 20\ncreate_box 1 box\n",
        "create_atoms Au single 1 1 1\nkspace_style pppm/electrode 1e-5\n",
    ),
    "ffield on": (WET + PERIODIC, ""),
    "pair reaxff": (example("reaxff", "pair_style reaxff"), ""),
    "electrode/shells": (example("shells", "fix dipoles"), ""),
    "charge probe": (
        f"{WET}{SECOND_LAYER}group probe region layer\ngroup bottom delete\n"
        "group bottom subtract all top probe liquid\n",
        "",
    ),
    "gmask(nitrogen)": (f"{WET}group nitrogen id 1\n", ""),
    "coul/long/gauss": (WET, "pair_coeff 4*5 4*5 0.1 3 NULL\n"),
    "gcmc": (f"{WET}{FREE}region gap block 0 12 0 12 3 13 units box\n", ""),
    "molecules water": (WET, "timestep 0.2\n"),
}


def test_every_block_names_its_language():
    for page in PAGES:
        assert "```" not in re.sub(r"(?s)```\w+\n.*?```", "", (runner.PROJECT / page).read_text())


@pytest.mark.parametrize("name", SNIPPETS)
def test_snippet(tmp_path, name):
    snippet = SNIPPETS[name].replace("/path/to", "plugin")
    plain = WET + CAP * ("electrode/conp" not in snippet and "electrode/thermo" not in snippet)
    before, after = next((v for words, v in SETTINGS.items() if words in snippet), (plain, ""))
    (tmp_path / "plugin").symlink_to(runner.PLUGIN_FOLDER)
    (tmp_path / "graphene.states").symlink_to(runner.PROJECT / "potentials" / "graphene.states")
    (tmp_path / "ion.colvars").write_text(blocks("recipes.md", "text")[0])
    output = runner.run(
        tmp_path,
        f"{before}{snippet}{after}run 20\n",
        [MESH],
        args=arguments(SMALL | {"settle": 100}) if before.startswith(WET) else [],
        env={"LAMMPS_POTENTIALS": runner.POTENTIALS},
        plugin=None if "plugin load" in snippet else runner.PLUGIN_FOLDER,
    )
    assert not re.findall(r"WARNING: .*src/lammps/.*", output.text)
