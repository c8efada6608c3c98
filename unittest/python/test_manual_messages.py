"""The page of messages quotes only words that the plugin has."""

import re

from runner import PROJECT


def test_every_quotation_is_in_the_source():
    source = "".join(path.read_text() for path in (PROJECT / "src" / "lammps").rglob("*.[ch]*"))
    source = re.sub(r'"\s+"', "", source)
    page = (PROJECT / "doc" / "messages.md").read_text()
    quotations = re.findall(r"^\| `(.*?)` \| [WE] \|", page, re.MULTILINE)
    assert len(quotations) > 50
    assert not [words for words in quotations if words not in source]
