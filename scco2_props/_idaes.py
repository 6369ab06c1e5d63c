"""Imports IDAES, even while another process does so for the first time on this machine.

IDAES looks for each of its three data folders and then makes it, so the slower process fails.
Each failure leaves one more folder in place. Import this module ahead of anything from IDAES.
"""

from contextlib import suppress
from importlib import import_module

_FOLDERS = 3

for _ in range(_FOLDERS):
    with suppress(FileExistsError):
        import_module("idaes")
import_module("idaes")
