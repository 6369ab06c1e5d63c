"""Turning LLVM's text into code that runs, once for a machine.

A cache file is written atomically and starts with a digest of its key and content. So one that is
damaged is made again, two processes may race, and a cache that cannot be written only costs time.
"""

import hashlib
import platform
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from scco2_props._storage import cache_directory, write_atomically
from scco2_props.errors import InputError

_lock = threading.RLock()
_addresses: dict[str, int] = {}


def address_of(key: bytes, compiled: Callable[[str], bytes]) -> int:
    """The function that `key` stands for. If it is new, `compiled(name)` gives its object code."""
    with _lock:
        name = "scco2_" + hashlib.sha256(_machine().encode() + key).hexdigest()[:32]
        if name not in _addresses:
            engine = _engine()
            engine.add_object_file(llvm.ObjectFileRef.from_data(_cached(name, compiled)))
            engine.finalize_object()
            _addresses[name] = engine.get_function_address(name)
        return _addresses[name]


def object_code(module: Any, effort: int) -> bytes:
    target = target_machine(effort)
    module.triple, module.data_layout = target.triple, str(target.target_data)
    return target.emit_object(module)


def target_machine(effort: int) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=_features(),
        opt=effort,
        reloc="static" if platform.machine().lower() in ("x86_64", "amd64") else "default",
        codemodel="jitdefault",
        jit=True,
    )


def _cached(name: str, compiled: Callable[[str], bytes]) -> bytes:
    def digest(code: bytes) -> bytes:
        return hashlib.sha256(name.encode() + code).digest()

    with suppress(OSError, RuntimeError):  # the second, where there is no home folder
        stored = (cache_directory() / "code" / name).read_bytes()
        if stored[:32] == digest(stored[32:]):
            return stored[32:]
    code = compiled(name)
    with suppress(OSError, RuntimeError, InputError):
        (folder := cache_directory() / "code").mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(folder / name, digest(code) + code)
    return code


@cache
def _features() -> str:
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return ""


@cache
def _machine() -> str:
    return f"{llvmlite.__version__} {llvm.get_process_triple()} {llvm.get_host_cpu_name()} {_features()}"


@cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(0))
