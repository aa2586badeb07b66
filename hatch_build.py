"""Puts the JupyterLab extension, with the tutorials and examples, where Jupyter looks for it."""

import runpy
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ExtensionHook(BuildHookInterface):
    def initialize(self, version, build_data):
        root = Path(self.root)
        listing = runpy.run_path(str(root / "fdae_nb/jupyter/extension_files.py"))
        for file, place in listing["extension_files"](root).items():
            build_data["shared_data"][str(file)] = f"share/jupyter/{place}"
