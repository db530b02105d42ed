"""JAX as the fits need it."""

import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from birddash.data import DataError


def require_jax(what: str, load: bool = True) -> None:
    """Say why `what` cannot run here, if it cannot. Without `load`, only a missing installation shows."""
    if not (find_spec("jax") and find_spec("numpyro")):
        raise DataError(
            f"{what} needs JAX and NumPyro, which are not installed. They do not exist for Intel Macs or Windows on "
            "ARM. Run this fit on another computer; all else works here."
        )
    try:
        if load:
            import_module("jax")
    except (ImportError, RuntimeError, OSError) as problem:
        raise DataError(
            f"{what} needs JAX, which does not start on this computer: {problem} "
            "On Windows, installing Microsoft's Visual C++ Redistributable usually mends that."
        ) from None


def set_up_jax() -> None:
    """Use 64-bit numbers, and keep compiled code between processes. Call it before making any JAX array."""
    import jax

    jax.config.update("jax_enable_x64", True)
    folder = Path(os.environ.get("BIRDDASH_JAX_CACHE") or platformdirs.user_cache_path("birddash") / "jax")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return  # with a read-only home, each fit compiles afresh
    if os.access(folder, os.W_OK):
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)
