"""The public instances that some benchmarks read from a folder of the user's. SHA256SUMS lists their files."""

import hashlib
import re
import sys
from pathlib import Path

SUMS = Path(__file__).with_name("SHA256SUMS")
# Each set's authors, where its files are to be had, and where the values of its best_known.csv are from.
SETS = {
    "binpack": ("Falkenauer; OR-Library's binpack1 to binpack4", "https://github.com/Steiner2597/funsearch", ""),
    "carlier_neron": (
        "Carlier and Néron (2000)",
        "https://github.com/wangyuting9836/HFSP_MOAIG",
        "heuristic results from https://github.com/ldz3582/pso-ig; the literature may have lower ones",
    ),
    "cvrp": ("set X of Uchoa et al. (2017)", "https://github.com/VROOM-Project/vroom-scripts", "that source's"),
    "fjsp": ("Brandimarte (1993)", "https://github.com/ScheduleOpt/benchmarks", "that source's upper bounds"),
    "fronts": ("Zitzler et al. (ZDT); Tanabe and Ishibuchi (RE)", "https://github.com/jMetal/Evolver", ""),
    "irace": ("seven projects that use R irace", "GitHub; each folder is named OWNER_REPOSITORY", ""),
    "jobshop": ("Taillard (1993)", "https://github.com/ScheduleOpt/benchmarks", "that source's upper bounds"),
    "naderi": (
        "Naderi, Ruiz and Roshanaei (2023)",
        "https://github.com/PyJobShop/Experiments",
        "the least that any solver in that source reports",
    ),
    "taillard": (
        "Taillard (1993)",
        "https://github.com/chneau/go-taillard",
        "from https://github.com/PhanVuQuocThang/QIG_FlowshopScheduling",
    ),
    "tsplib": ("TSPLIB95, by Reinelt", "https://github.com/mastqe/tsplib", "the optima"),
}


def checksums(name):
    """Return the SHA-256 of each file of a set, by its path within the folder of data."""
    lines = map(str.split, SUMS.read_text(encoding="utf-8").splitlines())
    return {path: digest for digest, path in lines if path.startswith(f"{name}/")}


def checksum_of_set(name):
    listed = "".join(f"{digest}  {path}\n" for path, digest in checksums(name).items())
    return hashlib.sha256(listed.encode()).hexdigest()


def folder_in(folder):
    return folder / "public" if (folder / "public").is_dir() else folder


def _some(paths):
    return ", ".join(paths[:4]) + f" and {len(paths) - 4} more" * (len(paths) > 4)


def missing(folder, names):
    """Return a line for each set that lacks files. Files with another content only get a warning."""
    faults = []
    for name in names:
        files = {path: (folder / path, digest) for path, digest in checksums(name).items()}
        if absent := [path for path, (file, _) in files.items() if not file.is_file()]:
            faults.append(f"{folder} lacks {_some(absent)}; the set {name} is from {SETS[name][1]}")
        elif changed := [
            path for path, (file, digest) in files.items() if hashlib.sha256(file.read_bytes()).hexdigest() != digest
        ]:
            print(f"warning: {folder}: other checksums than those of the figures: {_some(changed)}", file=sys.stderr)
    return faults + ["docs/reference/public-data.md has the sources and the layout."] * bool(faults)


def page():
    """Yield the paragraphs of the manual's page."""
    yield "# Public data"
    yield (
        "Some [benchmarks](figures.md) read public instances, which stay under their sources' terms and are no part of "
        "aad. Make a folder with a subfolder for each set that you need, and name it as DATA. A `best_known.csv` has a "
        "heading, and then a file's name and its best known value in each row."
    )
    yield (
        "A benchmark says which files are missing, and warns of those that differ from ours. `benchmarks/SHA256SUMS` "
        "has the checksum of each file, and a set's checksum is the SHA-256 of its lines there."
    )
    for name, (authors, source, values) in SETS.items():
        files = ", ".join(f"`{path.partition('/')[2]}`" for path in checksums(name))
        yield f"## {name}"
        origin = f"By {authors}, from {source}." + f" The best known values are {values}." * bool(values)
        yield re.sub(r"https://\S+\w", r"<\g<0>>", origin)
        yield from (f"Checksum: `{checksum_of_set(name)}`", f"Files: {files}.")
