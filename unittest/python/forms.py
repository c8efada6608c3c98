"""One table in each form that LAMMPS or a spreadsheet gives it. The first column is the step."""

OPENING = "Per MPI rank memory allocation (min/avg/max) = 3.1 | 3.1 | 3.1 Mbytes\n"
CLOSING = "Loop time of 1.5 on 1 procs for 20 steps with 3 atoms\n\nHistogram: 1 0 0\n"


def quiet():
    return ""


def joined(rows, separator, start="", end=""):
    return [start + separator.join(f"{value:.10g}" for value in row) + end + "\n" for row in rows]


def in_log(head, lines, chatter):
    return OPENING + head + "".join(line + chatter() for line in lines) + CLOSING


def log_one(names, rows, chatter=quiet):
    head = "".join(f"{name:^10} " if name == "Step" else f"{name:^14} " for name in names) + "\n"
    cells = [
        [f"{v:10.0f} " if n == "Step" else f"{v:< 14.8g} " for n, v in zip(names, row, strict=True)]
        for row in rows
    ]
    return in_log(head, ["".join(row) + "\n" for row in cells], chatter)


def log_multi(names, rows, chatter=quiet):
    def record(row):
        pairs = [f"{n:<8} = {v:14.4f}" for n, v in zip(names[1:], row[1:], strict=True)]
        body = " \n".join(" ".join(pairs[at : at + 3]) for at in range(0, len(pairs), 3))
        return f"{'-' * 12} Step {row[0]:14.0f} ----- CPU = {0.25:12} (sec) {'-' * 13}\n{body}\n"

    return in_log("", map(record, rows), chatter)


def yaml_head(names):
    return f"---\nkeywords: [{''.join(f'{name!r}, ' for name in names)}]\ndata:\n"


def log_yaml(names, rows, chatter=quiet):
    lines = joined(rows, ", ", "  - [", ", ]")
    return in_log(yaml_head(names), [*lines, "...\n"], chatter)


def average_head(names):
    return f"# Time-averaged data for fix out\n# TimeStep {' '.join(names[1:])}\n"


def average_text(names, rows):
    return average_head(names) + "".join(joined(rows, " "))


def average_yaml(names, rows):
    lines = joined(rows, ", ", "  - [", ", ]")
    return average_head(names) + yaml_head(names) + "".join(lines) + "...\n"


def printed(names, rows):
    return f"step {' '.join(names[1:])}\n" + "".join(joined(rows, " "))


def printed_under_comment(names, rows):
    return f"# {'  '.join(names)}\n" + "".join(joined(rows, "\t"))


def comma_separated(names, rows):
    return ",".join(f'"{name}"' for name in names) + "\n" + "".join(joined(rows, ","))


def semicolon_separated(names, rows):
    return ";".join(names) + "\n" + "".join(joined(rows, ";")).replace(".", ",")


LOGS = (log_one, log_multi, log_yaml)
TABLES = (
    average_text,
    average_yaml,
    printed,
    printed_under_comment,
    comma_separated,
    semicolon_separated,
)


def frames_file(columns, frames):
    """`fix ave/time` with `mode vector`. `frames` maps a step to its rows."""
    text = "# Time-averaged data for fix out\n# TimeStep Number-of-rows\n"
    text += f"# Row {' '.join(columns)}\n"
    for step, rows in frames.items():
        numbered = [[number, *row] for number, row in enumerate(rows, 1)]
        text += f"{step} {len(rows)}\n" + "".join(joined(numbered, " "))
    return text


def chunks_file(columns, frames):
    text = "# Chunk-averaged data for fix out and group all\n"
    text += f"# Timestep Number-of-chunks Total-count\n# Chunk {' '.join(columns)}\n"
    for step, rows in frames.items():
        numbered = [[number, *row] for number, row in enumerate(rows, 1)]
        text += f"{step} {len(rows)} 4.5\n" + "".join(joined(numbered, " ", "  "))
    return text
