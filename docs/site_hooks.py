"""MkDocs hooks. Pages link to each other as files of the repository; this brings in what lies outside docs/."""

import os
import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?P<target>[\w./-]+)(?P<anchor>#[^)]*)?\)", re.DOTALL | re.MULTILINE)

origins: dict[str, Path] = {}
"""Where each page lies in the repository."""


def on_files(files, config):
    """A README that is linked to becomes a page, and any other file or folder a listing."""
    origins.clear()
    origins.update({file.src_uri: DOCS / file.src_uri for file in files.documentation_pages()})
    unread = list(origins.values())
    while unread:
        page = unread.pop()
        for link in LINK.finditer(page.read_text(encoding="utf-8")):
            target = _target(link, page)
            if target is None or target.is_relative_to(DOCS) or _address(target) in origins:
                continue
            is_page = target.suffix == ".md"
            content = target.read_text(encoding="utf-8") if is_page else _listing(target)
            files.append(File.generated(config, _address(target), content=content, inclusion=InclusionLevel.NOT_IN_NAV))
            origins[_address(target)] = target
            unread += [target] * is_page
    return files


def on_page_markdown(markdown, page, config, files):
    origin = origins[page.file.src_uri]

    def relinked(link):
        if (target := _target(link, origin)) is None:
            return link[0]
        address = posixpath.relpath(_address(target), posixpath.dirname(page.file.src_uri) or ".")
        return f"]({address}{link['anchor'] or ''})"

    return re.sub(r"^\|.*", _with_plain_bars, LINK.sub(relinked, markdown), flags=re.MULTILINE)


def _with_plain_bars(row):
    """GitHub needs a backslash before a bar in a table's code, and MkDocs would show it."""
    return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row[0])


def _target(link, page):
    """None for code, and for a broken link, which MkDocs then reports."""
    if not link["target"]:
        return None
    target = Path(os.path.normpath(page.parent / link["target"]))
    return target if target.exists() and target.is_relative_to(ROOT) else None


def _address(path):
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return path.relative_to(ROOT).as_posix() + ("" if path.suffix == ".md" else ".md")


def _listing(path):
    text = f"# `{path.relative_to(ROOT).as_posix()}`\n"
    for file in sorted(child for child in path.iterdir() if child.is_file()) if path.is_dir() else [path]:
        text += f"\n## `{file.name}`\n" * path.is_dir()
        text += f"\n````{file.suffix[1:]}\n{file.read_text(encoding='utf-8').rstrip()}\n````\n"
    return text
