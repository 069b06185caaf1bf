"""The build backend that pip calls: maturin, held to the crate versions that the workspace is tested with."""

import os
import shutil

from maturin import *  # noqa: F403

# Cargo adds this package to the copy and drops what it does not need, but changes no version.
shutil.copyfile("Cargo.lock", "wheel/Cargo.lock")
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
