"""Reads a study's results with pyarrow, a reader that shares no code with the writer.

Usage: read_back.py BUILD_FOLDER
"""

import csv
import hashlib
import json
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
TYPES = {
    "string": "instance fingerprint source class config method split parameters status error reference_source host key ownership measures settings exact_amounts",
    "uint32": "number items periods agents lead_time revision rank resources",
    "uint64": "seed budget solutions overruled peak_memory",
    "double": "cost reference gap seconds lower_bound cpu_seconds overrun_seconds overtime overtime_cost",
    "binary": "plan",
    "list<element: double>": "agent_costs agent_lot_for_lot trace_cost agent_status_quo agent_payments",
    "list<element: string>": "agent_names splits notes instance_warnings instance_doubts",
    "list<element: uint64>": "trace_solutions",
}


def digest(*parts: int | str | bytes) -> bytes:
    """The canonical form of docs/results.md."""
    data = b""
    for part in parts:
        part = part.encode() if isinstance(part, str) else part
        data += struct.pack("<Q", part) if isinstance(part, int) else struct.pack("<Q", len(part)) + part
    return hashlib.sha256(data).digest()


def fingerprint(instance: dict, decimals: int) -> str:
    items, periods = instance["items"], instance["periods"]
    number = {item["name"]: index for index, item in enumerate(items)}
    structure, costs = [len(items), periods], []
    for item in items:
        links = sorted((number[name], quantity) for name, quantity in item["components"].items())
        structure += [item["lead_time"], *item.get("demand", [0] * periods), len(links), *sum(links, ())]
        costs += [round(item[cost] * 10**decimals) for cost in ("setup_cost", "holding_cost")]
    return digest("dmlulsp instance 1", digest("dmlulsp structure 1", *structure), decimals, *costs).hex()


def main() -> None:
    harness = str(Path(sys.argv[1]) / "cacm-harness")
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([harness, EXAMPLES / "bicycle.toml", "--seeds", "2", "--out", out], check=True)
        subprocess.run([harness, "solve", EXAMPLES / "bicycle", "--plan", f"{out}/plan.csv"], check=True)
        table = pq.read_table(f"{out}/results.parquet")
        with open(f"{out}/plan.csv", encoding="utf-8") as file:
            lots = {(lot["item"], int(lot["period"])) for lot in csv.DictReader(file)}

    expected = {name: kind for kind, names in TYPES.items() for name in names.split()}
    assert {field.name: str(field.type) for field in table.schema} == expected, table.schema
    about = json.loads(table.schema.metadata[b"cacm"])
    assert (about["format_version"], about["jobs"], about["missing"]) == (2, 4, []), about
    assert about["study"] == (EXAMPLES / "bicycle.toml").read_text()

    instance = json.loads((EXAMPLES / "bicycle.json").read_text())
    rows = table.to_pylist()
    assert [(row["method"], row["seed"]) for row in rows] == [("cacm", 1), ("cacm", 2), ("accord", 1), ("accord", 2)]
    for row in rows:
        assert row["fingerprint"] == fingerprint(instance, decimals=3)
        owners = [row["agent_names"].index(item["agent"]) for item in instance["items"]]
        job = [row[column] for column in ("method", "revision", "parameters", "budget", "seed")]
        assert row["key"] == digest("cacm job 1", row["fingerprint"], *owners, *job).hex()
        assert row["ownership"] == digest("cacm ownership 1", *owners).hex()
        assert abs(sum(row["agent_costs"]) - row["cost"]) < 1e-6 and row["trace_cost"][-1] == row["cost"]

    tag, bitmap = rows[0]["plan"][0], int.from_bytes(rows[0]["plan"][1:], "little")
    cells = [(item["name"], period + 1) for item in instance["items"] for period in range(instance["periods"])]
    assert tag == 0 and {cell for bit, cell in enumerate(cells) if bitmap >> bit & 1} == lots
    print("pyarrow reads the results, and the documented hashes and plan format hold")


if __name__ == "__main__":
    main()
