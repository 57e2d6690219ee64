"""Where the book is published: its repository's address and branch."""

import re
import subprocess
from collections.abc import Mapping
from pathlib import Path

_REMOTE = re.compile(
    r"(?:(?:https?|ssh|git|git\+ssh)://)?(?:[^/]*@)?(?:www\.|ssh\.)?"
    r"(github\.com|gitlab\.com)(?::\d+/|:/?|/)([\w.-]+)/([\w.-]+?)(?:\.git)?/?",
    re.ASCII | re.IGNORECASE,
)


def public_address(remote: str) -> str | None:
    """Return the web address of a remote on GitHub or GitLab, or None for any other.

    It is built from the host, the owner and the name alone, so it holds no
    password, token or local path.
    """
    match = _REMOTE.fullmatch(remote.strip())
    return f"https://{match[1].lower()}/{match[2]}/{match[3]}" if match else None


def locate(root: Path, environ: Mapping[str, str]) -> tuple[str | None, str]:
    """Return the public address of the book in `root`, if any, and its branch.

    ``WMCTRW_REPOSITORY`` comes first (empty for none), then GitHub Actions'
    variables, then git's remote. ``WMCTRW_BRANCH`` overrides the branch.
    """
    remote, branch = _from_git(root)
    if name := environ.get("GITHUB_REPOSITORY"):
        remote = f"{environ.get('GITHUB_SERVER_URL', 'https://github.com')}/{name}"
        # A pull request's own ref, such as 12/merge, is not a branch.
        built = environ.get("GITHUB_REF_NAME", branch)
        branch = environ.get("GITHUB_BASE_REF") or built
    if (given := environ.get("WMCTRW_REPOSITORY")) is not None:
        if given and not public_address(given):
            raise ValueError(
                "WMCTRW_REPOSITORY must be https://github.com/OWNER/NAME or "
                "https://gitlab.com/OWNER/NAME, or empty for no launch buttons."
            )
        remote = given
    return public_address(remote), environ.get("WMCTRW_BRANCH") or branch or "main"


def _from_git(root: Path) -> tuple[str, str]:
    """Return the remote that the current branch follows, and the branch there."""

    def git(*arguments: str) -> str:
        try:
            done = subprocess.run(["git", *arguments], cwd=root, capture_output=True)
        except OSError:  # git is not installed
            return ""
        return done.stdout.decode(errors="replace").strip()

    if not (root / ".git").exists():  # do not borrow an enclosing repository's remote
        return "", ""
    local = git("branch", "--show-current")
    remote = git("config", f"branch.{local}.remote") or "origin"
    followed = git("config", f"branch.{local}.merge").removeprefix("refs/heads/")
    head = git("symbolic-ref", "--short", f"refs/remotes/{remote}/HEAD")
    return git("remote", "get-url", remote), followed or head.partition("/")[2] or local
