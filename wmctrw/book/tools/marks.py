"""Mark a folder of handed-in notebooks, and write one sheet: ``make marks``."""

import argparse
import ast
import csv
import os
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from wmctrw._engine import machine
from wmctrw.book import capstone
from wmctrw.book.checks import CORRECT, judges
from wmctrw.book.tools import handin
from wmctrw.book.tools.classlist import read_key

CAPSTONE = "capstone"


def hand_ins(folder: Path) -> list[Path]:
    """List the notebooks at any depth, and the files of students who gave none."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.suffix != ".csv"
        and not re.search(r"(^|/)(\.|__MACOSX)", path.relative_to(folder).as_posix())
    ]
    notebooks = {path for path in files if path.suffix.lower() == ".ipynb"}
    # An unpacked download may wrap the students' folders in a folder of its own.
    depth = len(Path(os.path.commonpath([p.parent for p in files] or [folder])).parts)
    students = {path.parts[depth] for path in notebooks}
    return [p for p in files if p in notebooks or p.parts[depth] not in students]


def read(path: Path) -> tuple[list[NotebookNode], list[str]]:
    """Return the cells, and the exercises of the chapter that most signs point to."""
    try:
        cells = nbformat.v4.reads(path.read_text("utf-8-sig")).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        prose = "\n".join(cell.source for cell in cells if cell.cell_type != "code")
    except Exception:  # a damaged file can fail in any way
        raise ValueError("The file is not a notebook, or it is damaged.") from None
    signs = re.findall(r"(?m)^(?:#|### Exercise) (\d+|Capstone)[.:]", prose)
    signs += re.findall(r"""\bcheck\(\s*["'](\d+)\.\d""", code)
    signs += re.findall(r"\b(capstone)\.", code) + [CAPSTONE] * code.count("finding = ")
    for number, judge in judges().items():
        signs += [number.partition(".")[0]] * (f"def {judge.__name__}(" in code)
    for chapter, _ in Counter(map(str.lower, signs)).most_common():
        if numbers := [n for n in [*judges(), CAPSTONE] if n.split(".")[0] == chapter]:
            return cells, numbers
    raise ValueError("The notebook holds none of the book's coding exercises.")


def judge_finding(cells: list[NotebookNode], key: Path | None) -> dict[str, str]:
    """Compare the last ``finding = {...}`` with the key. Nothing is run."""
    if key is None:
        raise ValueError("Name the capstone's key with KEY= or --key.")
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    written = re.findall(r"(?m)^finding\s*=\s*(\{[^}]*\})", "\n".join(code))
    try:
        finding = ast.literal_eval(written[-1])
        student = capstone.canonical(finding.pop("id"))
    except (LookupError, SyntaxError, TypeError, ValueError):
        return {CAPSTONE: "no cell gives an ID and a finding as plain values."}
    tier = "noisy" if key.resolve().parent.name == "noisy" else "clean"
    verdict = "the key has no such ID."
    for row in read_key(key).to_dict("records"):
        if capstone.canonical(row["id"]) == student:
            event = (float(row[name] or 0) for name in capstone.FINDING[1:])
            given = (finding.get(name, ...) for name in capstone.FINDING)
            verdict = capstone.verdict((row["kind"], *event), tuple(given), tier)
    return {CAPSTONE: verdict, "ID": f"{student}, {tier} tier."}


def mark(path: Path, args: argparse.Namespace) -> dict[str, object]:
    """Return a row of the sheet, without the columns in which it earns nothing."""
    try:
        cells, numbers = read(path)
        if numbers == [CAPSTONE]:
            said = judge_finding(cells, args.key)
        else:
            steps = handin.plan(cells, numbers)
            said = handin.judge(steps, numbers, args.seconds, args.gigabytes)
    except Exception as error:  # whatever it is, it must not stop the class's marking
        numbers, said = [], {"Not marked": str(error)}
    earned = {number: 1 for number in numbers if said[number] == CORRECT}
    reasons = [f"{k}: {v[:300]}" for k, v in said.items() if v and k not in earned]
    return earned | {
        "student": _as_text(path.stem),
        "file": _as_text(path.relative_to(args.folder).as_posix()),
        "total": len(earned),
        "reasons": _as_text(" | ".join(reasons)[:1500]),
    }


def _as_text(text: str) -> str:
    """Return one printable line that a spreadsheet will not take for a formula."""
    line = "".join(letter if letter.isprintable() else " " for letter in text).strip()
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line


def write_sheet(paths: list[Path], args: argparse.Namespace) -> None:
    """Mark several hand-ins at a time, and store each row as soon as its turn comes."""
    numbers: set[str] = set()
    for path in paths:
        with suppress(ValueError):
            numbers.update(read(path)[1])
    columns = ["student", *sorted(numbers), "total", "file", "reasons"]
    args.sheet.parent.mkdir(parents=True, exist_ok=True)
    with args.sheet.open("w", buffering=1, encoding="utf-8", newline="") as file:
        sheet = csv.DictWriter(file, columns, 0, quoting=csv.QUOTE_NONNUMERIC)
        sheet.writeheader()
        pool = ThreadPoolExecutor(min(machine.cores(), 4))
        try:
            for done, row in enumerate(pool.map(lambda p: mark(p, args), paths), 1):
                sheet.writerow(row)
                line = "{}/{} {file}: total {total}. {reasons:.60}"
                print(line.format(done, len(paths), **row), flush=True)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def main() -> None:
    """Mark the folder named on the command line."""
    parser = argparse.ArgumentParser(
        description="Mark notebooks. Their code runs with your rights, in no sandbox."
    )
    parser.add_argument("folder", type=Path, help="it may have subfolders")
    parser.add_argument("sheet", type=Path, help="a .csv file, which is overwritten")
    parser.add_argument("--key", type=Path, help="the capstone's key.csv")
    parser.add_argument("--seconds", type=int, default=60, help="for each cell (60)")
    parser.add_argument("--gigabytes", type=float, default=2, help="for a student (2)")
    args = parser.parse_args()
    if args.sheet.suffix != ".csv" or args.sheet.name == "key.csv":
        parser.error("give the sheet a name that ends in .csv, other than key.csv")
    if min(args.seconds, args.gigabytes) <= 0:
        parser.error("give --seconds and --gigabytes values above 0")
    try:
        if args.key and read_key(args.key).empty:
            raise ValueError(f"There is no key at {args.key}.")
        if not (paths := hand_ins(args.folder)):
            raise ValueError(
                f"There are no notebooks in {args.folder}. Name the folder into which "
                "you unpacked them."
            )
        write_sheet(paths, args)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    except KeyboardInterrupt:
        parser.exit(1, f"Stopped. The rows shown above are in {args.sheet}\n")
    print(f"The marks are in {args.sheet}")


if __name__ == "__main__":
    main()
