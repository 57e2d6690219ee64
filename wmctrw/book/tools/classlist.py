"""Write the capstone's series and its key for a class: ``make capstone``."""

import argparse
import getpass
import math
import os
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from wmctrw import theory
from wmctrw.book.capstone import FINDING, SAMPLES, TIERS, Mystery, canonical, mystery

SECRET_VARIABLE = "WMCTRW_SECRET"
_ID = re.compile(r"\w[\w.@+-]{0,59}")  # it becomes part of a file's name
_COLUMNS = ["id", *FINDING, "v_d", "plateau", "chance"]


def read_ids(path: Path) -> list[str]:
    """Read one ID a line, passing over empty lines and those that start with #."""
    raw = path.read_bytes()
    utf16 = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"Cannot read {path}. Save it as UTF-8 text.") from None
    lines: dict[str, int] = {}
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        student, where = canonical(line), f"Line {number} of {path}, {line[:80]!r},"
        if not _ID.fullmatch(student):
            raise ValueError(
                f"{where} is not an ID. Give one a line, of at most 60 letters, digits "
                "and . _ - + @, with no spaces or other columns."
            )
        if student in lines:
            raise ValueError(
                f"{where} repeats line {lines[student]} (letter case does not count). "
                "Remove one."
            )
        lines[student] = number
    if not lines:
        raise ValueError(f"{path} holds no ID. Give one a line.")
    return list(lines)


def write_class(
    students: list[str], secret: str, folder: Path, tier: str = "clean"
) -> Path:
    """Write each student's series, and the key. Return the folder that holds them.

    They are ``students/mystery-ID.csv`` and ``key.csv`` or, for the noisy tier,
    ``noisy/students/noisy-ID.csv`` and ``noisy/key.csv``.

    What is there may have been handed out, so series and rows of the key are only
    ever added. Nothing is written unless the secret gives all the old ones again.
    """
    mysteries = {canonical(name): mystery(name, secret, tier) for name in students}
    folder, prefix = (folder, "mystery") if tier == "clean" else (folder / tier, tier)
    key_path, handed_out = folder / "key.csv", folder / "students"
    key = read_key(key_path)

    agrees = {}
    for path in sorted(handed_out.glob(f"{prefix}-*.csv")):
        if _ID.fullmatch(name := path.stem.removeprefix(f"{prefix}-")):
            agrees[str(path)] = _same_series(path, mystery(name, secret, tier))
    for _, row in key.iterrows():
        case = mystery(row["id"], secret, tier)
        agrees[f"The row of {row['id']} in {key_path}"] = _same_answer(row, case)
    if not all(agrees.values()):
        raise ValueError(_refusal(agrees))

    handed_out.mkdir(parents=True, exist_ok=True)
    for name, case in mysteries.items():
        if not (path := handed_out / f"{prefix}-{name}.csv").exists():
            _write(path, _series(case))
    known = set(map(canonical, key["id"]))
    if rows := [_answer(*pair) for pair in mysteries.items() if pair[0] not in known]:
        _add_rows(key_path, pd.DataFrame(rows, columns=key.columns))
    return folder


def read_key(path: Path) -> pd.DataFrame:
    """Return the students' rows as text, with any columns that the teacher added."""
    needed = ["id", *FINDING]
    if not path.exists():
        return pd.DataFrame(columns=_COLUMNS)
    try:
        key = pd.read_csv(path, dtype=str, keep_default_na=False)
    except ValueError:
        key = pd.DataFrame()
    if not set(needed) <= set(key.columns):
        raise ValueError(
            f"Cannot read {path}, so nothing was written. It must be UTF-8 text with "
            f"commas, and the columns {', '.join(needed)}. Save it so, or move it "
            "away to have it written again."
        )
    return key[key["id"].str.strip() != ""]


def _same_series(path: Path, case: Mystery) -> bool:
    """Compare within a tolerance: systems round powers differently."""
    try:
        old = pd.read_csv(path, dtype=float)[["time", "position"]].to_numpy()
    except (KeyError, ValueError):
        old = np.empty((0, 2))
    if not np.array_equal(old[:, 0], np.arange(SAMPLES + 1)) or np.isnan(old).any():
        raise ValueError(
            f"{path} is damaged, so nothing was written. Restore it from a copy, or "
            "move it away to have it written again."
        )
    return np.allclose(old[:, 1], case.positions(), rtol=1e-9, atol=1e-5)


def _same_answer(row: pd.Series, case: Mystery) -> bool:
    *times, size = pd.to_numeric(row[list(FINDING[1:])], errors="coerce").fillna(0)
    same = [row["kind"], *times] == [case.kind, case.start, case.duration]
    return same and math.isclose(size, case.size, rel_tol=1e-5)  # it has six digits


def _refusal(agrees: dict[str, bool]) -> str:
    """Say what differs, what may have caused it, and how to go on."""
    differing = [what for what, same in agrees.items() if not same]
    # A wrong secret gives no series again, though it may give the answer "none".
    if any(same for what, same in agrees.items() if not what.startswith("The row")):
        cause = (
            "The secret is right, since it gives a series that is here. If a file was "
            "edited, restore it or move it away. Otherwise"
        )
    else:
        cause = "Check the secret. If it is right,"
    more = f" (and so for {len(differing) - 1} more)" * (len(differing) > 1)
    return (
        f"{differing[0]} is not what this secret gives{more}. Nothing was written.\n"
        f"{cause} the files may come from another version of NumPy than this one, "
        f"{np.__version__}: it does not promise the same random numbers across "
        "versions. The series and the key still belong together, so keep both.\n"
        "To add a latecomer all the same, or to start a new course, put the new IDs in "
        "a list with another name, such as late.txt. It gets its own folder and key."
    )


def _add_rows(path: Path, rows: pd.DataFrame) -> None:
    """Add to the key, and leave its present lines as they are."""
    old = path.read_bytes() if path.exists() else ",".join(_COLUMNS).encode()
    ending = "\r\n" if b"\r\n" in old else "\n"
    old += b"" if old.endswith(b"\n") else ending.encode()
    new = rows.to_csv(
        index=False, header=False, float_format="%.6g", lineterminator=ending
    )
    _write(path, old + new.encode())


def _write(path: Path, content: bytes) -> None:
    unfinished = path.with_suffix(".part")
    unfinished.write_bytes(content)
    unfinished.replace(path)


def _series(case: Mystery) -> bytes:
    # Every digit: the test with a known model looks for exactly equal moves.
    rows = (f"{t},{x!r}\n" for t, x in enumerate(case.positions().tolist()))
    return ("time,position\n" + "".join(rows)).encode()


def _answer(student: str, case: Mystery) -> dict[str, object]:
    """Return a row of the key, with what each route should find."""
    row: dict[str, object] = {"id": student, "kind": case.kind}
    if case.kind != "none":
        row |= {"start": case.start, "duration": case.duration, "size": case.size}
    if case.kind == "sustained":
        t_d, t_tot = case.duration, case.walk.duration
        row["v_d"] = v_d = case.size / t_d
        row["plateau"] = theory.plateau(t_d=t_d, v_d=v_d, t_tot=t_tot)
        row["chance"] = float(theory.longest_step_exceeds(case.walk.model, t_d, t_tot))
    return row


def _secret() -> str:
    if SECRET_VARIABLE in os.environ:
        return os.environ[SECRET_VARIABLE]
    if not sys.stdin.isatty():
        raise ValueError(f"Set {SECRET_VARIABLE} to the course's secret.")
    secret = getpass.getpass("The course's secret: ")
    if getpass.getpass("Once more: ") != secret:
        raise ValueError("The two secrets differ, so nothing was written. Try again.")
    return secret


def main() -> None:
    """Write the files for the class list named on the command line."""
    parser = argparse.ArgumentParser(
        description="Write each student's mystery series, and the key. The secret "
        f"comes from {SECRET_VARIABLE}, or is asked for."
    )
    parser.add_argument("class_list", type=Path, help="a text file with one ID a line")
    parser.add_argument("folder", type=Path, help="gets a subfolder named as the list")
    parser.add_argument(
        "--tier", choices=TIERS, default="clean", help="each has its own files and key"
    )
    args = parser.parse_args()
    folder = args.folder / args.class_list.stem
    try:
        students = read_ids(args.class_list)
        folder = write_class(students, _secret(), folder, args.tier)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    print(f"Hand out: {folder / 'students'} ({len(students)} series)")
    print(f"Keep to yourself: {folder / 'key.csv'}")


if __name__ == "__main__":
    main()
