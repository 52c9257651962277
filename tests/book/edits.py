"""Run a chapter as a reader would after changing its settings.

python -m tests.book.edits book/02_lmmse.ipynb [variant, or the name of a setting to make zero]
"""

import json
import sys
from pathlib import Path

import numpy as np

# Each variant is (seed step, size step, factor for a variance or budget, SNR step in dB).
VARIANTS = [(1, -1, 2.0, -3), (2, 2, 0.5, 4)]
SIZES = {"clusters", "sensors", "antennas"}
OTHER_RECEIVER = {"linear": "widely_linear", "widely_linear": "linear"}


def changed(name, value, variant):
    """Return another valid value for a setting, or the same if the name is not a setting's."""
    if isinstance(variant, str):
        return np.multiply(value, 0) if name == variant else value
    seed_step, size_step, factor, step_db = VARIANTS[variant]
    if name.endswith("seed"):
        return value + seed_step
    if name in SIZES:
        return np.maximum(np.add(value, size_step), 1).tolist()
    if name in ("source_var", "budget"):
        return value * factor
    if name.endswith("snr_db"):
        shifted = np.add(value, step_db)
        return shifted if isinstance(value, np.ndarray) else shifted.tolist()
    return OTHER_RECEIVER[value] if name == "receiver" else value


def run_edited(path, variant):
    """Run the code cells, changing what the cell tagged `settings` sets. Return those names."""
    cells = json.loads(Path(path).read_text(encoding="utf-8"))["cells"]
    scope, edited = {"__name__": "__main__"}, []
    for number, cell in enumerate(cells):
        if cell["cell_type"] != "code":
            continue
        known = set(scope)
        exec(compile("".join(cell["source"]), f"<{path}, cell {number}>", "exec"), scope)
        if "settings" in cell["metadata"].get("tags", []):
            for name in sorted(set(scope) - known):
                value = changed(name, scope[name], variant)
                if value is not scope[name]:
                    scope[name] = value
                    edited.append(name)
    return edited


if __name__ == "__main__":
    variant = (sys.argv[2:] or ["0"])[0]
    names = run_edited(sys.argv[1], int(variant) if variant.isdigit() else variant)
    if len(names) < (2 if variant.isdigit() else 1):
        sys.exit(f"the settings cell offers too little to change: {names}")
    print(f"Ran to the end with other values of {', '.join(names)}.")
