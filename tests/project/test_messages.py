"""The library's messages name options in braces, so that each front end can spell them."""

import re


def test_messages_name_real_options_and_no_flags(repository):
    tables = "".join(path.read_text() for path in (repository / "src").rglob("*options.def"))
    options = {*re.findall(r"^OPTION\((\w+),", tables, re.M), "basis_file"}
    named = set()
    for path in (repository / "src").rglob("*.c"):
        for line in path.read_text().splitlines():
            for text in re.findall(r'"(?:[^"\\]|\\.)*"', line):
                assert not re.search(r"--[a-z]", text), (path, text)
                if "json_" not in line:
                    named.update(re.findall(r"\{([a-z_]{3,})[=}]", text))
    assert "target" in named and named <= options
