"""Each link in the manual leads somewhere, and so does each mention of one of its pages in the code."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]

# A stored result quotes its study as it was then, and this file has faults on purpose, which
# pytest caches in the names of its tests.
NOT_SEARCHED = {".git", ".venv", ".pytest_cache", "target", "dist", "results", Path(__file__).name}
CODE = {".rs", ".py", ".sh", ".toml", ".ipynb", ".txt", ".html", ""}

CODE_BLOCK = re.compile(r"^ *```.*?^ *```", re.S | re.M)
CODE_SPAN = re.compile(r"`[^`]*`")
HEADING = re.compile(r"^#+ (.*)", re.M)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)")
URL = re.compile(r"[a-z]+:")
MENTION = re.compile(r"\bdocs/[\w-]+\.md(?:#[\w-]+)?")


def prose(page):
    return CODE_BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """The names that GitHub gives to a page's headings. It numbers those that come again."""
    found = []
    for heading in HEADING.findall(prose(page)):
        name = re.sub(r"[^\w -]", "", LINK.sub("", heading).strip().lower()).replace(" ", "-")
        found.append(name)
        yield f"{name}-{found.count(name) - 1}" if found.count(name) > 1 else name


def resolves(file, anchor):
    return file.exists() and (not anchor or file.suffix != ".md" or anchor in anchors(file))


def broken_links(root):
    for page in [root / "README.md", *sorted(root.glob("docs/*.md"))]:
        for link in LINK.findall(CODE_SPAN.sub("", prose(page))):
            path, _, anchor = unquote(link).partition("#")
            if not URL.match(link) and not resolves(page.parent / path if path else page, anchor):
                yield f"{page.relative_to(root)}: {link}"


def code_files(root):
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = set(subfolders) - NOT_SEARCHED
        files = (Path(folder, name) for name in set(names) - NOT_SEARCHED)
        yield from (file for file in files if file.suffix in CODE and file.is_file())


def broken_mentions(root):
    for file in code_files(root):
        for mention in MENTION.findall(file.read_text("utf-8", "replace")):
            path, _, anchor = mention.partition("#")
            if not resolves(root / path, anchor):
                yield f"{file.relative_to(root)}: {mention}"


def test_the_manuals_links_resolve():
    assert list(broken_links(CHECKOUT)) == []


def test_the_code_names_only_pages_that_exist():
    assert list(broken_mentions(CHECKOUT)) == []


@pytest.mark.parametrize(
    ("file", "text", "faults"),
    [
        ("README.md", "[a](docs/page.md#the-firms-keys) [b](docs) [c](https://example.org/x.md)", 0),
        ("README.md", "[a](docs/page.md#limits-1) `rows[0](x)`\n```\n[b](gone.md)\n```", 0),
        ("README.md", "[a](docs/gone.md) ![b](gone.svg) [`c`\nd](page.md)", 3),
        ("README.md", "[a](docs/page.md#gone) [b](docs/page.md#comment) [c](#limits)", 3),
        ("main.rs", "// See docs/page.md, or docs/page.md#limits.", 0),
        ("main.rs", 'bail!("see docs/gone.md, or docs/page.md#gone")', 2),
    ],
)
def test_faults_are_found(tmp_path, file, text, faults):
    root = tmp_path / "checkout"
    (root / "docs").mkdir(parents=True)
    (root / "README.md").touch()
    (root / "docs/page.md").write_text("# The firm's `keys`\n## Limits\n```\n# comment\n```\n## Limits\n")
    (root / file).write_text(text)
    assert len([*broken_links(root), *broken_mentions(root)]) == faults
