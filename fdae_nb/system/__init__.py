"""A problem as the methods see it: its plain form, the state of one solve, and the start."""

from .form import Dense, PlainForm
from .state import System

__all__ = ["Dense", "PlainForm", "System"]
