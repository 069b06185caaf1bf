"""Fails if a crate of the workspace lists a dependency that none of its Rust files names.

A dependency that is there for its features alone is listed under `package.metadata.features-only`.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def unused(package: dict[str, Any]) -> Iterator[str]:
    folder = Path(package["manifest_path"]).parent
    excused = (package["metadata"] or {}).get("features-only", [])
    for dependency in package["dependencies"]:
        # What only the tests and benchmarks use belongs under `dev-dependencies`.
        files = (folder / "src" if dependency["kind"] is None else folder).rglob("*.rs")
        name = (dependency["rename"] or dependency["name"]).replace("-", "_")
        use = re.compile(rf"\b{name}::|\b(use|extern crate) {name}\b|with = \"{name}\"")
        if dependency["name"] not in excused and not any(
            use.search(file.read_text("utf-8")) for file in files
        ):
            yield f"{package['manifest_path']}: {dependency['name']} is not used"


def main() -> None:
    metadata = subprocess.check_output(["cargo", "metadata", "--no-deps", "--format-version=1"])
    faults = [fault for package in json.loads(metadata)["packages"] for fault in unused(package)]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
