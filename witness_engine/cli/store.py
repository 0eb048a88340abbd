"""`witness store`: list, rename, annotate, delete, undelete, import and export what is stored."""

import argparse
from typing import Any

from witness_engine import load_witness, save_witness
from witness_engine.cli.common import add_json_flag
from witness_engine.cli.outcome import Outcome
from witness_engine.errors import InputError, quoted
from witness_engine.store import RunSummary, Store, WitnessSummary, summary_row

_SHORTEST_PREFIX = 4


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    made = {}
    for action in (_list, _rename, _note, _delete, _undelete, _import, _export):
        name = action.__name__.removeprefix("_")
        made[name] = actions.add_parser(name, help=action.__doc__, description=action.__doc__)
        made[name].set_defaults(action=action)
        add_json_flag(made[name])
    for name in ("rename", "note", "delete", "undelete", "export"):
        made[name].add_argument("item", metavar="ITEM", help="an id, the start of one, or a name")
    made["list"].add_argument("--deleted", action="store_true", help="list the bin")
    made["rename"].add_argument("name", metavar="NAME")
    made["note"].add_argument("text", metavar="TEXT")
    made["import"].add_argument("file", metavar="FILE")
    made["export"].add_argument("--out", metavar="FILE", required=True)


def run(args: argparse.Namespace) -> Outcome:
    return args.action(args)


def _list(args: argparse.Namespace) -> Outcome:
    """list the witnesses and the runs"""
    store = Store()
    witnesses, runs = store.witnesses(deleted=args.deleted), store.runs(deleted=args.deleted)
    lines = (
        [f"{'witness':<16}  {'status':<8}  settings  verdict  tolerance  name"] if witnesses else []
    )
    lines += [
        f"{w.id}  {w.status:<8}  {w.settings:>8}  "
        f"{'' if w.verdict_tolerance is None else format(w.verdict_tolerance, '.4f'):>7}  "
        f"{w.noise_tolerance:>9.4f}  {w.title}"
        for w in witnesses
    ]
    lines += [f"{'run':<16}  {'kind':<8}  name"] if runs else []
    lines += [f"{saved.id:<16}  {saved.kind:<8}  {saved.title}" for saved in runs]
    lines += [f"{item.id}: {item.damage}" for item in witnesses + runs if item.damage]
    return Outcome(
        "\n".join(lines) or f"The {'bin' if args.deleted else 'store'} is empty.",
        {"witnesses": list(map(_json_row, witnesses)), "runs": list(map(_json_row, runs))},
    )


def _json_row(item: WitnessSummary | RunSummary) -> dict[str, Any]:
    optional = {"notes": item.notes, "damage": item.damage}
    return summary_row(item) | {key: text for key, text in optional.items() if text}


def _rename(args: argparse.Namespace) -> Outcome:
    """give a witness or a run a new name"""
    store, item = _find(args.item)
    store.rename(item.id, args.name)
    return Outcome(f"{item.id} is now named {store.summary(item.id).name}.", {"id": item.id})


def _note(args: argparse.Namespace) -> Outcome:
    """replace the notes of a witness or a run"""
    store, item = _find(args.item)
    store.set_notes(item.id, args.text)
    return Outcome(f"The notes of {item.title} are saved.", {"id": item.id})


def _delete(args: argparse.Namespace) -> Outcome:
    """move a witness or a run to the bin"""
    store, item = _find(args.item)
    store.delete(item.id)
    return Outcome(f"Deleted. To undo: witness store undelete {item.id}", {"id": item.id})


def _undelete(args: argparse.Namespace) -> Outcome:
    """take a witness or a run out of the bin"""
    store, item = _find(args.item)
    store.undelete(item.id)
    return Outcome(f"{item.title} is back.", {"id": item.id})


def _import(args: argparse.Namespace) -> Outcome:
    """recheck a witness file and keep it"""
    # The file's own status is shown: a sound copy in the store must not vouch for it.
    witness = load_witness(args.file)
    Store().add(witness)
    return Outcome(
        f"{witness}\nStored as {witness.fingerprint}.",
        {"id": witness.fingerprint, "status": witness.status},
        status=1 if witness.status == "invalid" else 0,
    )


def _export(args: argparse.Namespace) -> Outcome:
    """write a stored witness as a witness file"""
    store, item = _find(args.item)
    save_witness(store.get(item.id), args.out)
    return Outcome(f"Wrote {args.out}.", {"id": item.id})


def _find(typed: str) -> tuple[Store, WitnessSummary | RunSummary]:
    store = Store()
    items = store.everything()
    matches = [item for item in items if item.id == typed] or [
        item
        for item in items
        if item.title == typed or (len(typed) >= _SHORTEST_PREFIX and item.id.startswith(typed))
    ]
    if not matches:
        raise InputError(f"No stored item has the id or name {quoted(typed)}.")
    if len(matches) > 1:
        ids = ", ".join(item.id for item in matches[:10])
        raise InputError(f"{quoted(typed)} fits {len(matches)} items. Give one of the ids: {ids}.")
    return store, matches[0]
