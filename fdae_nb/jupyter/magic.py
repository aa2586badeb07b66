"""The `%%fdae` cell magic."""

from keyword import iskeyword

from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.magic import Magics, cell_magic, magics_class, no_var_expand
from IPython.display import display

from ..equations import parse
from ..errors import ProblemError
from ..views.explore import explore


@magics_class
class _Magics(Magics):
    @no_var_expand
    @cell_magic
    def fdae(self, line: str, cell: str) -> None:
        """Typeset the equations in this cell, and show their explorer.

        `%%fdae name` also keeps the Problem in the variable `name`. The cell is written as for
        `fdae_nb.parse`.
        """
        name = line.partition("#")[0].strip()
        if name and (not name.isidentifier() or iskeyword(name)):
            raise UsageError(
                f"{name!r} cannot be the name of a variable. Write %%fdae or %%fdae model, and "
                "begin the equations on the next line."
            )
        try:
            problem = parse("\n" + cell)  # so that line numbers are those of the cell
        except ProblemError as error:
            # The fault is in the cell, so our own traceback would only bury the message.
            lines = str(error).split("\n")
            error._render_traceback_ = lambda: lines  # type: ignore[method-assign]
            raise
        if name and self.shell:
            self.shell.push({name: problem})
        display(problem)
        display(explore(problem))


def register(shell: InteractiveShell) -> None:
    """Add `%%fdae` to an IPython shell."""
    shell.register_magics(_Magics)
