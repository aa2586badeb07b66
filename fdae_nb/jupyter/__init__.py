"""The cell magic, the JupyterLab extension, and the tutorials that come with them."""
