import subprocess

import pytest

from wmctrw.book.tools.origin import locate, public_address

ADDRESS = "https://github.com/owner/my.book"


@pytest.mark.parametrize(
    "remote",
    [
        ADDRESS,
        f"{ADDRESS}.git/\n",
        "git@github.com:owner/my.book.git",
        "ssh://git@ssh.github.com:443/owner/my.book.git",
        "https://user:p@ss-word@GitHub.com/owner/my.book.git",
    ],
)
def test_every_spelling_gives_the_bare_address(remote):
    assert public_address(remote) == ADDRESS


@pytest.mark.parametrize(
    "remote",
    [
        "",
        "/home/me/github.com/owner/book",
        "../book.git",
        "file:///srv/github.com/owner/book",
        r"C:\books\book",
        "git@intranet.example:owner/book.git",
        "https://github.com.example/owner/book",
        f"{ADDRESS}?token=secret",
    ],
)
def test_other_remotes_have_no_public_address(remote):
    assert public_address(remote) is None


@pytest.fixture
def clone(tmp_path):
    for command in (
        "init -q -b draft",
        "remote add origin /srv/book",
        f"remote add fork {ADDRESS}.git",
        "config branch.draft.remote fork",
        "config branch.draft.merge refs/heads/autumn",
    ):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True)
    return tmp_path


def test_git_gives_the_remote_and_branch_that_are_followed(clone):
    assert locate(clone, {}) == (ADDRESS, "autumn")


def test_a_book_inside_another_repository_has_no_address(clone):
    (clone / "unzipped").mkdir()
    assert locate(clone / "unzipped", {}) == (None, "main")


def test_the_environment_comes_before_git(clone):
    actions = {"GITHUB_REPOSITORY": "a/b", "GITHUB_REF_NAME": "trunk"}
    assert locate(clone, actions) == ("https://github.com/a/b", "trunk")
    assert locate(clone, actions | {"GITHUB_BASE_REF": "main"})[1] == "main"
    assert (
        locate(clone, actions | {"GITHUB_SERVER_URL": "https://ghe.example"})[0] is None
    )
    assert locate(clone, actions | {"WMCTRW_REPOSITORY": ""})[0] is None
    chosen = {"WMCTRW_REPOSITORY": "https://gitlab.com/c/d", "WMCTRW_BRANCH": "v1"}
    assert locate(clone, actions | chosen) == ("https://gitlab.com/c/d", "v1")


def test_a_bad_setting_is_refused_without_being_repeated(tmp_path):
    with pytest.raises(ValueError, match="OWNER/NAME") as error:
        locate(tmp_path, {"WMCTRW_REPOSITORY": "https://secret@git.example/a/b"})
    assert "secret" not in str(error.value)
