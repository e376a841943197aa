"""MkDocs hooks: the pages that lie outside docs/, the API reference and the menu."""

import re
from pathlib import Path

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
OUTSIDE = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "CHANGELOG.md": "changelog.md",
}
REFERENCE = {
    "footfall": "reference/footfall.md",
    "footfall.plotting": "reference/plotting.md",
    "footfall.paper": "reference/paper.md",
}
LINK = re.compile(r"(?<=\]\()(?:\.\./|docs/)?([^)#]+)")
# Keeps a flag from breaking after its dashes.
STYLE = ".md-typeset :not(pre) > code { display: inline-block; line-height: 1.4; }"
TABLE_ROW = re.compile(r"^\| \[(.+?)\]\((.+?)\) \|", re.MULTILINE)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the generated pages. A page that the README does not list goes last in the menu."""
    for source, name in OUTSIDE.items():
        files.append(File.generated(config, name, content=(ROOT / source).read_text("utf-8")))
    files.append(File.generated(config, "site.css", content=STYLE))
    package = griffe.load("footfall", search_paths=[ROOT / "python"])
    for module, name in REFERENCE.items():
        exports = package.modules_collection[module].exports
        entries = "\n".join(f"::: {module}.{export}\n" for export in exports)
        files.append(File.generated(config, name, content=f"# {module}\n\n{entries}"))

    readme = on_page_markdown((ROOT / "README.md").read_text("utf-8"))
    known = {"index.md", *REFERENCE.values()}
    config.nav = [{"Home": "index.md"}]
    for group in readme.split("\n### ")[1:]:
        pages = []
        for title, name in TABLE_ROW.findall(group):
            known.add(name)
            pages.append({title: name})
            if name == "api.md":
                pages.append({"API reference": list(REFERENCE.values())})
        config.nav.append({group.partition("\n")[0]: pages})
    config.nav += [
        page.src_uri for page in files.documentation_pages() if page.src_uri not in known
    ]
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Turn links between the repository's root and docs/ into links within the site."""
    return LINK.sub(lambda link: OUTSIDE.get(link[1], link[1]), markdown)
