"""Puts the tutorials into the JupyterLab extension. A whole folder would bring its checkpoints."""

from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

EXTENSION = "share/jupyter/labextensions/fdae-nb"


class ExtensionHook(BuildHookInterface):
    def initialize(self, version, build_data):
        root, shared = Path(self.root), build_data["shared_data"]
        for file in (root / "fdae_nb/jupyter/labextension").glob("[!.]*.*"):
            shared[str(file)] = f"{EXTENSION}/{file.name}"
        for notebook in (root / "notebooks").glob("[0-9][0-9]_*.ipynb"):
            shared[str(notebook)] = f"{EXTENSION}/tutorials/{notebook.name}"
