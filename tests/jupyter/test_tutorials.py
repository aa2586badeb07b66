import pytest

from fdae_nb.jupyter import tutorials


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Two tutorials, whose files a test may change as a new release would."""
    files = [tmp_path / "00_a.ipynb", tmp_path / "01_b.ipynb"]
    for file in files:
        file.write_text("old")
    monkeypatch.setattr(tutorials, "originals", lambda: files)
    return files


def contents(folder):
    return [path.read_text() for path in sorted(folder.glob("*.ipynb"))]


def test_new_release_renews_untouched_copies_and_keeps_edited_ones(tmp_path, release):
    folder = tmp_path / "deep" / "folder"
    assert tutorials.copy_to(folder) == []
    (folder / "01_b.ipynb").write_text("mine")
    for version in ("new", "newer"):
        for file in release:
            file.write_text(version)
        assert tutorials.copy_to(folder) == ["01_b.ipynb"]
        assert contents(folder) == [version, "mine"]


@pytest.mark.parametrize("record", [None, "{broken", "[1]"])
def test_file_of_unknown_origin_is_kept(tmp_path, release, record):
    folder = tmp_path / "folder"
    folder.mkdir()
    (folder / "00_a.ipynb").write_text("mine")
    if record:
        (folder / ".fdae-nb.json").write_text(record)
    assert tutorials.copy_to(folder) == ["00_a.ipynb"]
    assert contents(folder) == ["mine", "old"]
