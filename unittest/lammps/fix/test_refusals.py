"""Bad input ends in our own error on all ranks, and the message names the cause."""

import re

import pytest
import runner
from cases import ByAtom, capacitor

SLAB = capacitor(accuracy=1e-4, mode=None)
PERIODIC = capacitor("periodic", accuracy=1e-4, mode=None, cell={"middle": 2})
CONP = "fix e bot electrode/conp -1 1.8 couple top 1"
STORED = f"{CONP} algo mat_inv"
THERMO = "fix e bot electrode/thermo -1 1.8 couple top 1"
WIDTHS = dict.fromkeys((1, 2, 3, 4), 1.8)
BY_PAIR = "fix e bot electrode/conp -1 pair lj/cut/coul/long/gauss couple top 1"
ONE, OTHER, ION = (SLAB.cell.first(kind) for kind in (1, 2, 6))


def onto(atom, target):
    return "set atom {} x {} y {} z {}".format(atom, *SLAB.cell.x[target - 1])


def faces(boundary, modify):
    return f"change_box all boundary {boundary}\nkspace_style pppm/electrode 1e-4\n{modify}"


# name: (commands, a pattern that the message matches[, the case, if not SLAB])
REFUSALS = {
    "no arguments": ("fix e bot electrode/conp", "missing the value"),
    "no eta": ("fix e bot electrode/conp 1", "missing eta"),
    "no eta but keywords": ("fix e bot electrode/conp 1 couple top 0", "missing eta"),
    "null eta alone": ("fix e bot electrode/conp 1 NULL", "missing eta"),
    "zero eta": ("fix e bot electrode/conp 1 0", "eta.* above zero"),
    "negative eta": ("fix e bot electrode/conp 1 -1.8", "eta.* above zero"),
    "negative eta keyword": ("fix e bot electrode/conp 1 eta -1.8", "eta.* above zero"),
    "infinite eta": ("fix e bot electrode/conp 1 1e999", "eta.* finite"),
    "nan potential": ("fix e bot electrode/conp nan 1.8", "electrode bot.* finite"),
    "word for a potential": ("fix e bot electrode/conp high 1.8", "finite number, not 'high'"),
    "infinite coupled value": (
        "fix e bot electrode/conq 1 1.8 couple top inf",
        "electrode top.* finite",
    ),
    "unknown keyword": (f"{CONP} simm on", "unknown keyword 'simm'.*symm"),
    "couple cut short": (f"{CONP} couple mid", "missing the value of electrode mid"),
    "symm cut short": (f"{CONP} symm", "missing on or off"),
    "not a boolean": (f"{CONP} symm maybe", "symm must be on or off"),
    "unknown group": (f"{CONP} couple nowhere 1", "nowhere does not exist"),
    "empty group": (f"{CONP} couple mid 1", "mid is empty"),
    "emptied group": (f"{CONP}\nrun 0\ndelete_atoms group top", "top is empty"),
    "group twice": (f"{CONP} couple top 1", "top and top overlap"),
    "overlapping groups": (f"group both type 2 6\n{CONP} couple both 1", "bot and both overlap"),
    "deleted group": (f"{CONP}\ngroup top delete", "top does not exist"),
    "second fix": (f"{CONP}\nfix f ions electrode/conq 0 1.8", "one electrode fix at a time"),
    "unknown algo": (f"{CONP} algo lu", "algo must be"),
    "algo cut short": (f"{CONP} algo cg", "missing the tolerance"),
    "zero tolerance": (f"{CONP} algo cg 0", "tolerance.* above zero"),
    "negative predictor": (f"{CONP} algo cg 1e-8 predictor -1", "predictor.* whole number"),
    "qtotal with symm": (f"{CONP} symm on qtotal 0", "qtotal and symm"),
    "qtotal with conq": ("fix e bot electrode/conq 1 1.8 qtotal 0", "does not take qtotal"),
    "temp with conp": (f"{CONP} temp 300 100 1", "Use fix electrode/thermo"),
    "thermo without temp": (THERMO, "missing the keyword temp"),
    "thermo with one electrode": (
        "fix e bot electrode/thermo 1 1.8 temp 300 100 1",
        "two electrodes, not 1",
    ),
    "thermo with three": (
        f"{THERMO} couple mid 0 temp 300 100 1",
        "two electrodes, not 3",
        PERIODIC,
    ),
    "negative temperature": (f"{THERMO} temp -1 100 1", "temperature.* negative"),
    "zero tau": (f"{THERMO} temp 300 0 1", "time constant.* above zero"),
    "zero seed": (f"{THERMO} temp 300 100 0", "seed.* whole number"),
    "missing variable": (f"{CONP} qtotal v_none", "none.* does not exist"),
    "atom variable": (f"variable each atom x\n{CONP} qtotal v_each", "each.* style equal"),
    "variable overflows": (
        f"variable big equal exp(1000*step)\n{CONP} qtotal v_big",
        "big.* not finite",
    ),
    "missing eta property": (f"{CONP} eta d_none", "d_none for eta"),
    "missing hardness": (f"{CONP} hardness d_none", "d_none for hardness"),
    "missing electronegativity": (
        f"{CONP} electronegativity d_none",
        "d_none for electronegativity",
    ),
    "integer property": (
        f"fix p all property/atom i_eta\n{CONP} eta i_eta",
        "takes d_name|eta.*'i_eta'",
    ),
    "one width of zero": (
        f"set atom {ONE} d_eta 0\n{CONP} eta d_eta",
        "d_eta of atom",
        SLAB.but(eta=ByAtom(1.5, 0.1)),
    ),
    "pair and eta": (f"{BY_PAIR} eta 1.8", "two sources of eta", SLAB.but(eta=WIDTHS)),
    "pair style not in use": (BY_PAIR, "does not use that style"),
    "pair style not gaussian": ("fix e bot electrode/conp 1 pair coul/long", "no Gaussian charges"),
    "widths in fix and pair style": (CONP, "two sources of eta", SLAB.but(eta=WIDTHS)),
    "electrode type without eta": (
        BY_PAIR,
        "type 4 has no eta",
        SLAB.but(eta={1: 1.8, 2: 1.8, 3: 1.8}),
    ),
    "eta too small for g": (BY_PAIR, "eta.*(g_ewald|G vector)", SLAB.but(eta=WIDTHS | {1: 0.1})),
    "zero volume": (f"{CONP}\nfix_modify e tf 1 0.5 0", "volume must be above zero"),
    "negative screening length": (
        f"{CONP}\nfix_modify e tf 1 -0.5 10",
        "length must not be negative",
    ),
    "tf cut short": (f"{CONP}\nfix_modify e tf 1 0.5", "missing the atomic volume"),
    "tf for one type only": (f"{CONP}\nfix_modify e tf 1 0.5 10", "no Thomas-Fermi parameters"),
    "negative drift": (f"{CONP}\nfix_modify e drift -1", "drift.*(negative|above zero)"),
    "electrode atoms at one place": (f"{onto(ONE, OTHER)}\n{CONP}", "same place"),
    "the same with cg": (f"{onto(ONE, OTHER)}\n{CONP} algo cg 1e-8", "same place"),
    "ion on an electrode atom": (f"{onto(ION, ONE)}\n{CONP}", "same place"),
    "stock kspace style": (
        f"kspace_style pppm 1e-4\n{CONP}",
        "needs kspace_style.*is pppm",
        PERIODIC,
    ),
    "no kspace style": (
        f"kspace_style none\npair_style coul/cut 8\npair_coeff * *\n{CONP}",
        "needs kspace_style",
    ),
    "zero accuracy": ("kspace_style pppm/electrode 0", "accuracy.* above zero", PERIODIC),
    "no accuracy": ("kspace_style ewald/electrode", "one argument, the accuracy", PERIODIC),
    "order 8": ("kspace_style pppm/electrode 1e-4\nkspace_modify order 8", "from 2 to 7", PERIODIC),
    "order 1": ("kspace_style pppm/electrode 1e-4\nkspace_modify order 1", "from 2 to 7", PERIODIC),
    "open box without slab": (faces("p p f", ""), "needs a correction"),
    "slab in a periodic box": (faces("p p p", "kspace_modify slab 3"), "slab needs boundary p p f"),
    "ew2d in a periodic box": (
        faces("p p p", "kspace_modify slab ew2d"),
        "slab needs boundary p p f",
    ),
    "slab, shrink-wrapped": (faces("p p s", "kspace_modify slab 3"), "p p f, not p p s"),
    "wire in a slab": (faces("p p f", "kspace_modify wire 3"), "wire needs boundary f f p"),
    "slab in a wire": (faces("f f p", "kspace_modify slab 3"), "slab needs boundary p p f"),
    "ffield in a slab": (f"{CONP} ffield on", "periodic in z"),
    "ffield with one electrode": (
        "fix e bot electrode/conp 1 1.8 ffield on",
        "ffield on needs two",
        PERIODIC,
    ),
    "ffield with the middle electrode second": (
        "fix e bot electrode/conp -1 1.8 couple mid 0 couple top 1 ffield on",
        "group top does not. Name the two outer ones first",
        PERIODIC,
    ),
    "potential cut short": (f"{CONP} potential mid", "missing the value of electrode mid"),
    "states of no electrode": (
        f"{CONP}\nfix_modify e states ions file 300",
        "ions is no electrode",
    ),
    "missing states": (f"{CONP}\nfix_modify e states top absent 300", "states in absent"),
    "cell without a fix": ("compute c all electrode/cell", "needs an electrode fix"),
    "cell with half a bulk": (f"{CONP}\ncompute c all electrode/cell bulk 3", "bulk LOW HIGH"),
    "bulk beyond the box": (
        f"{CONP}\ncompute c all electrode/cell bulk 3 30",
        "rising heights from -4.3 to 14.7",
    ),
    "molecules without IDs": (f"{CONP} molecules ions", "needs molecule IDs"),
    "molecules with a matrix": (f"{STORED} molecules ions", "use algo cg"),
    "equal variable for each atom": (
        f"variable chi equal 1\n{CONP} electronegativity v_chi",
        "chi.* style atom",
    ),
    "reaxff not in use": ("fix e all electrode/conq 0 pair reaxff", "does not use that style"),
    "shells without bonds": ("fix s ions electrode/shells 0.1", "atom_style full"),
    "ffield with a total charge": (
        f"{CONP} ffield on qtotal 0.5",
        "neutral electrodes. Use qtotal 0",
        PERIODIC,
    ),
    "ffield with charges that do not cancel": (
        "fix e bot electrode/conq -1 1.8 couple top 0.5 ffield on",
        "Make them opposite",
        PERIODIC,
    ),
    "respa": (f"{CONP}\nrun_style respa 2 2", "respa.*verlet"),
    "hftn": (f"{CONP}\nmin_style hftn\nminimize 0 0 2 2", "hftn. Use fix_modify"),
    "drifting electrode": (
        f"{STORED}\nfix m top move linear 0 0 0.006",
        "algo cg.*drift|drift.*algo cg",
    ),
    "drifting under mat_cg": (f"{CONP} algo mat_cg 1e-8\nfix m top move linear 0.006 0 0", "drift"),
    "beyond the permitted drift": (
        f"{STORED}\nfix_modify e drift 0.1\nfix m top move linear 0 0 0.06",
        "drift",
    ),
    "minimize moves the electrodes": (f"{STORED}\nminimize 0 0 5 20", "drift"),
    "changing box": (f"{STORED}\nfix d all deform 1 x scale 1.02 remap none", "box.*algo cg"),
    "electrode atom removed in a run": (
        f"{STORED}\nregion all block INF INF INF INF INF INF\nfix v top evaporate 1 1 all 5",
        "added or lost",
    ),
    "takeover without a switch": ("kspace_modify takeover", "missing on or off"),
    "missing matrix file": (f"{CONP} read_mat absent", "absent"),
    "unwritable matrix file": (f"{CONP} write_mat no/folder", "no/folder"),
    "matrix file with cg": (f"{CONP} algo cg 1e-8 write_mat mat", "algo cg has no matrix"),
    "inverse with mat_cg": (f"{CONP} algo mat_cg 1e-8 write_inv inv", "mat_cg has no inverse"),
    "two matrix files": (f"{CONP} read_mat mat read_inv inv", "exclude each other"),
    "profile without rows": ("compute p all electrode/profile", "one argument, the number of bins"),
    "profile of zero rows": ("compute p all electrode/profile 0", "bins.* whole number"),
    "potential with arguments": ("compute p all electrode/potential/atom 3", "takes no arguments"),
    "potential with stock kspace": (
        "kspace_style pppm 1e-4\ncompute p all electrode/potential/atom",
        "needs kspace_style",
        PERIODIC,
    ),
}


def assert_refused(folder, script, pattern):
    message = runner.refused(folder, script, ranks=2, timeout=60)
    print("message:", " ".join(message.split()))
    assert re.search(pattern, message, re.DOTALL), message


@pytest.mark.parametrize("name", REFUSALS)
def test_refusal(tmp_path, name):
    commands, pattern, case = (*REFUSALS[name], SLAB)[:3]
    script = case.atoms(tmp_path) + case.pair_style() + case.kspace_style()
    assert_refused(tmp_path, f"{script}{commands}\nrun 3\n", pattern)


def test_a_matrix_that_would_not_fit(tmp_path):
    script = """
        units real
        atom_style charge
        lattice sc 2
        region box block 0 100 0 100 0 100
        create_box 1 box
        create_atoms 1 box
        mass 1 1
        pair_style coul/long 2.5
        pair_coeff * *
        neighbor 0 bin
        kspace_style pppm/electrode 0.1
        fix e all electrode/conp 0 1.8 algo mat_inv
        run 0
    """
    assert_refused(tmp_path, script, r"\d [GT]i?B.*algo cg")


@pytest.mark.parametrize(
    ("settings", "pattern"),
    [("atom_style atomic", "charge"), ("atom_style charge\ndimension 2", "dimension")],
)
def test_a_system_that_has_no_coulomb_sum(tmp_path, settings, pattern):
    script = f"""
        {settings}
        region box block 0 9 0 9 -0.5 0.5
        create_box 1 box
        create_atoms 1 random 4 1 box
        mass 1 1
        pair_style coul/long 4
        pair_coeff * *
        kspace_style ewald/electrode 1e-4
        fix e all electrode/conp 0 1.8 algo mat_inv
        run 0
    """
    assert_refused(tmp_path, script, pattern)
