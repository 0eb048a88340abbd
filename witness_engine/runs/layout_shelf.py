"""The layouts that are kept in the store, beside the runs."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, count

from witness_engine.errors import InputError
from witness_engine.reading.layouts import KIND, FileLayout, layout_from_dict
from witness_engine.store import Store


def keep_layout(layout: FileLayout) -> str:
    """Put the layout in the store, and return its name there. One that is taken gets a number."""
    if layout.to_dict() in (kept.to_dict() for kept in kept_layouts()):
        return layout.name
    store = Store()
    taken = {saved.name for saved in store.runs(KIND)}
    names = chain([layout.name], (f"{layout.name} ({number})" for number in count(2)))
    name = next(name for name in names if name not in taken)
    store.save_run(KIND, replace(layout, name=name).to_dict(), name=name)
    return name


def kept_layouts() -> list[FileLayout]:
    """The layouts in the store, newest first. The Library shows any that is damaged."""
    store, layouts = Store(), []
    for saved in store.runs(KIND):
        with suppress(InputError):
            layouts.append(
                replace(layout_from_dict(store.load_run(saved.id).document), name=saved.name)
            )
    return layouts
