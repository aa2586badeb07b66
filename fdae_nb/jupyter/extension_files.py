"""What the installed extension holds. The build runs this file alone, before NumPy is there."""

from pathlib import Path

_SOURCES = {
    "fdae_nb/jupyter/labextension/[!.]*.*": "",
    "fdae_nb/jupyter/labextension/examples/*.fdae": "examples/",
    "fdae_nb/examples/models/*.fdae": "examples/",
    "notebooks/[0-9][0-9]_*.ipynb": "tutorials/",
}


def extension_files(root: Path) -> dict[Path, str]:
    """The files of the checkout at `root`, with their places under Jupyter's data folder.

    They are listed one by one, because a whole folder would bring its checkpoints.
    """
    return {
        file: f"labextensions/fdae-nb/{folder}{file.name}"
        for pattern, folder in _SOURCES.items()
        for file in root.glob(pattern)
    }
