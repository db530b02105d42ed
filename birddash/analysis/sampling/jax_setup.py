"""JAX as the fits need it."""

import os
from pathlib import Path

import platformdirs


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
