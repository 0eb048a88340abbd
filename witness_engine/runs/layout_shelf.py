"""The layouts that are kept in the store, beside the runs."""

from contextlib import suppress
from dataclasses import replace

from witness_engine.errors import InputError
from witness_engine.reading.layouts import KIND, FileLayout, layout_from_dict
from witness_engine.store import Store


def keep_layout(layout: FileLayout) -> None:
    """Put the layout in the store, in place of any with the same name."""
    store = Store()
    same = [saved.id for saved in store.runs(KIND) if saved.name == layout.name]
    store.save_run(KIND, layout.to_dict(), name=layout.name, run_id=same[0] if same else None)


def kept_layouts() -> list[FileLayout]:
    """The layouts in the store, newest first. The Library shows any that is damaged."""
    store, layouts = Store(), []
    for saved in store.runs(KIND):
        with suppress(InputError):
            layouts.append(
                replace(layout_from_dict(store.load_run(saved.id).document), name=saved.name)
            )
    return layouts
