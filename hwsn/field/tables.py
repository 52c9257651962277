"""A user's tables as arrays, with the labels of any DataFrame matched and not just dropped."""

from collections.abc import Hashable
from typing import Any

from hwsn import _checks
from hwsn._checks import Floats


def column_labels(readings: Any) -> tuple[Hashable, ...]:
    """Return the names of a table's columns, if it has any."""
    return tuple(readings.columns) if hasattr(readings, "columns") else ()


def paired_tables(readings: Any, reference: Any) -> tuple[Floats, Floats]:
    """Return readings of shape (times, sensors), and the true value for each row."""
    table = _checks.real_with_gaps("readings", readings)
    true = _checks.real_with_gaps("reference", reference)
    table = table[:, None] if table.ndim == 1 else table
    true = true[:, 0] if true.shape[1:] == (1,) else true
    if true.ndim != 1:
        raise ValueError(f"reference must hold one true value per time, got shape {true.shape}")
    hint = " Sensors seem to be in rows: pass readings.T." if table.shape[1:] == true.shape else ""
    indexed = hasattr(readings, "iloc") and hasattr(reference, "iloc")
    if indexed and not readings.index.equals(reference.index):
        if not (reference.index.is_unique and readings.index.isin(reference.index).all()):
            raise ValueError(
                "reference must have each label in the index of readings, once. Match them with "
                f"reference.reindex(readings.index), or by position with reference.values.{hint}"
            )
        true = true[reference.index.get_indexer(readings.index)]
    if table.ndim != 2 or len(table) != len(true) or not table.size:
        raise ValueError(
            f"readings must have shape ({len(true)}, sensors), a row for each value of reference, "
            f"got shape {table.shape}.{hint}"
        )
    return table, true


def sensor_table(readings: Any, sensors: int, labels: tuple[Hashable, ...]) -> Floats:
    """Return readings of shape (times, sensors), picked by `labels` where both have names."""
    if hasattr(readings, "to_frame") and sensors > 1:  # a Series is one row
        readings = readings.to_frame().T
    given = column_labels(readings)
    if labels and given and given != labels:
        unmatched = [label for label in labels if given.count(label) * labels.count(label) != 1]
        # The default labels 0, 1, 2... may be positions, and not names.
        if unmatched or tuple(range(sensors)) in (given, labels):
            raise ValueError(
                f"readings must have the calibration's columns, but {unmatched or given!r:.80} are "
                "missing, repeated or only numbered. Pick them with readings.reindex(columns="
                "calibration.labels), or take them by position with readings.values."
            )
        readings = readings[list(labels)]
    table = _checks.real_with_gaps("readings", readings)
    if table.ndim == 1 and sensors in (1, len(table)):
        table = table.reshape(-1, sensors)
    if table.ndim != 2 or table.shape[1] != sensors or not table.size:
        hint = "Give one column per sensor, in cluster order, and no time column."
        if table.ndim == 2 and len(table) == sensors:
            hint = "Sensors seem to be in rows: pass readings.T."
        raise ValueError(
            f"readings must have shape (times, {sensors}), got shape {table.shape}. {hint}"
        )
    return table
