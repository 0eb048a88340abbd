"""The released names, flags, JSON keys and addresses all remain. More may be added."""

import shlex
from importlib import import_module

import pytest

from tests.apptest import open_page, text_of
from tests.released import pins

JOB_PAGES = {"train": "train", "sweep": "train", "verify": "verify", "limit": "verify"}
# Entries of the address that the page reads itself, and that are no widget's key.
ANSWERS = ("measured-", "raw-")


def broken_calls(parameters, pinned):
    """The ways in which a call that fitted `pinned` might fail, or mean something else."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(parameters)}
    for place, (name, kind, default) in enumerate(pinned):
        if kind.startswith("var_"):
            if kind not in [kind for _, kind, _ in parameters]:
                yield f"*{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        else:
            new_place, new_kind, new_default = now[name]
            if new_kind not in (kind, "positional_or_keyword"):
                yield f"{name} is {new_kind}"
            if kind != "keyword_only" and new_place != place:
                yield f"{name} has moved"
            if default not in (None, new_default):
                yield f"{name} defaults to {new_default}, not {default}"
    known = [name for name, _, _ in pinned]
    for name, kind, default in parameters:
        if name not in known and default is None and not kind.startswith("var_"):
            yield f"{name} is new and required"


def broken_uses(view, pinned):
    yield from broken_calls(view.get("parameters", []), pinned.get("parameters", []))
    readable = [*view.get("fields", ()), *view.get("properties", ())]
    for name in [*pinned.get("fields", ()), *pinned.get("properties", ())]:
        if name not in readable:
            yield f".{name} is gone"
    for name, parameters in pinned.get("methods", {}).items():
        if name in view.get("methods", ()):
            yield from (f".{name}(): {x}" for x in broken_calls(view["methods"][name], parameters))
        else:
            yield f".{name}() is gone"
    for base in pinned.get("caught_as", ()):
        if base not in view.get("caught_as", ()):
            yield f"it is no longer a {base}"


def new_views(release):
    """The views of the Verify page that no earlier release had."""
    *earlier, own = (
        r.surface["addresses"]["values"]["view"]
        for r in pins.RELEASES[: pins.RELEASES.index(release) + 1]
    )
    return [view for view in own if not any(view in views for views in earlier)]


def test_every_exported_name_is_still_exported(release):
    missing = [
        f"{module}.{name}"
        for module, names in release.surface["all"].items()
        for name in names
        if name not in getattr(import_module(module), "__all__", ())
    ]
    assert not missing, "\n".join(missing)


def test_every_public_name_takes_the_same_calls(release):
    broken = []
    for name, pinned in release.surface["names"].items():
        try:
            view = pins.name_view(pins.resolve(*name.split(":")))
        except (ImportError, AttributeError) as error:
            broken.append(f"{name}: {error}")
        else:
            broken += [f"{name}: {problem}" for problem in broken_uses(view, pinned)]
    assert not broken, "\n".join(broken)


def test_every_module_still_imports_with_its_names(release):
    missing = []
    for name, defined in release.surface["modules"].items():
        try:
            module = import_module(name)
            lost = [attribute for attribute in defined if not hasattr(module, attribute)]
        except ImportError as error:
            lost = [str(error)]
        if lost:
            missing.append(f"{name}: {', '.join(lost)}")
    assert not missing, "\n".join(missing)


@pins.each("command", lambda release: release.surface["flags"])
def test_a_command_keeps_its_flags(cli, release, command):
    flags, pinned = pins.flags_view(pins.parser_of(cli, command)), release.surface["flags"][command]
    assert pinned.keys() - flags.keys() == set()
    for flag, then in pinned.items():
        now = flags[flag]
        assert now["takes_value"] == then["takes_value"], flag
        assert not now["choices"] or set(then["choices"] or ["any"]) <= set(now["choices"]), flag
    required = {flag for flag, now in flags.items() if now["required"]}
    assert required <= {flag for flag, then in pinned.items() if then["required"]}


@pins.each("line", lambda release: release.surface["json"])
def test_a_command_keeps_its_json_keys(cli, release, released_store, line):
    ids = {name: run["id"] for name, run in release.expected["runs"].items()}
    done = cli(*shlex.split(line.format_map(ids)), "--json")
    assert done.status == release.surface["json"][line]["status"], done.err
    assert set(release.surface["json"][line]["keys"]) - pins.key_paths(done.json) == set()


@pins.each("page", lambda release: release.surface["addresses"].get("pages", ()))
def test_a_page_keeps_its_address_and_its_witness(release, released_store, page):
    witness_id = release.expected["request"]["id"]
    app = open_page(page, witness=witness_id)
    assert app.title and not app.error
    assert in_address(app, "witness") == witness_id
    if page in ("train", "verify", "photonic", "ibm"):
        assert witness_id in [box.value for box in app.selectbox]


@pins.each("name", lambda release: release.surface["addresses"].get("links", ()))
def test_a_link_opens_the_same_view_with_the_same_inputs(release, released_store, name):
    link = release.surface["addresses"]["links"][name]
    app = open_page(link["page"], **link["address"])
    text, inputs = pins.page_text(app), pins.inputs_view(app)
    assert not app.error
    assert [words for words in link["shows"] if words not in text] == []
    assert {key for key in link["inputs"] if not key.startswith(ANSWERS)} - inputs.keys() == set()
    assert {key: inputs[key] for key in link["values"]} == link["values"]
    assert {key: in_address(app, key) for key in link["address"]} == link["address"]


@pins.each("name", lambda release: ["ibm 7"] * ("links" in release.surface["addresses"]))
def test_a_link_keeps_the_answers_for_an_upload(release, released_store, name):
    link = release.surface["addresses"]["links"][name]
    digest = link["address"]["result"][:6]
    answers = {f"measured-{digest}": "2, 1, 0", f"raw-{digest}": "true"}
    app = open_page("ibm", **link["address"], **answers)
    assert app.text_input(key="files/measured").value == "2, 1, 0"
    assert app.checkbox(key="files/raw-counts").value


@pins.each("view", new_views)
def test_a_view_of_the_verify_page_keeps_its_address(release, released_store, view):
    app = open_page("verify", witness=release.expected["request"]["id"], view=view)
    assert not app.error and view in [control.value for control in app.get("button_group")]


@pytest.mark.parametrize("kind", JOB_PAGES)
def test_a_link_to_a_finished_job_opens_its_result(release, released_store, kind):
    (job_id,) = [job_id for job_id, job in release.expected["jobs"].items() if job["kind"] == kind]
    app = open_page(JOB_PAGES[kind], job=job_id)
    assert not app.error
    if kind == "sweep":
        assert release.expected["jobs"][job_id]["title"] in text_of(app)
    else:
        assert in_address(app, "witness") == release.expected["request"]["id"]


def in_address(app, key):
    value = app.query_params[key]
    return value if isinstance(value, str) else value[0]
