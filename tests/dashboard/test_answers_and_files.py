"""An answer belongs to its file, and no later click loses what was saved."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.apptest import checked, click, open_page, text_of, upload
from tests.browser import new_tab, server, settle
from tests.dashboard.test_in_browser import in_address, press, reload_shows, shows
from tests.dashboard.test_mapping import ROLES, table
from tests.dashboard.test_photonic_page import FILES, TABLE, run_id
from witness_engine import load_witness, stabiliser_witness
from witness_engine.photonics.examples import FOLDER
from witness_engine.reading import Choices, LabFile, ReadOptions
from witness_engine.runs import Inputs, analyze_run, kept_layouts, open_run, save_run
from witness_engine.store import Store

WITNESS = load_witness(FOLDER / "witness.json")
NEXT_DAY = {path.name: path.read_bytes() for path in (FOLDER / "high-background").iterdir()}


def lab_files(contents):
    return tuple(LabFile(*entry) for entry in contents.items())


def dials(seed):
    """Simulated counts of Φ+, under headings that are read without help."""
    rng, lines = np.random.default_rng(seed), ["alice,bob,counts"]
    for a, b in product((0, 45, 90, 135), repeat=2):
        lines.append(f"{a / 2},{b / 2},{rng.poisson(50 + 4000 * np.cos(np.radians(a - b)) ** 2)}")
    return "\n".join(lines).encode()


def test_the_page_keeps_answers_runs_and_layouts_apart(browser):
    def drop(contents):
        settle(tab)
        files = [{"name": n, "mimeType": "text/csv", "buffer": c} for n, c in contents.items()]
        tab.locator("input[type=file]").first.set_input_files(files)

    def another_run(than):
        expect(tab).not_to_have_url(re.compile(than))
        shows(tab, "Verdict: ")
        return open_run(in_address(tab, "run"))

    def choose(label, option):
        settle(tab)
        box = tab.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox")
        box.scroll_into_view_if_needed()  # scrolling closes the list
        settle(tab)
        box.click()
        tab.get_by_role("option", name=option, exact=True).click()

    def save_layout():
        settle(tab)
        tab.get_by_role("textbox", name="Name of this layout").fill("Bench")
        press(tab, "Save layout")

    typed = Choices(seconds={name: 80 + index / 10 for index, name in enumerate(FILES)})
    monday = save_run(analyze_run(Inputs(files=lab_files(FILES), choices=typed), WITNESS))
    tab = new_tab(browser)
    with server() as url:
        # The next day's files come under the same names.
        tab.goto(f"{url}/photonic?run={monday}")
        shows(tab, "Taken on trust")
        drop(NEXT_DAY)
        tuesday = another_run(monday)
        assert tuesday.inputs.choices == Choices()

        # A run that is named in the Library stays as it was.
        Store().rename(tuesday.id, "For the paper")
        settle(tab)
        tab.get_by_text("Allowances, and how the files are read").click()
        tab.get_by_role("spinbutton", name="Allowance for misalignment").fill("3")
        tab.keyboard.press("Enter")
        changed = another_run(tuesday.id)
        assert (changed.analysis.basis_error_deg, open_run(tuesday.id).analysis) == (
            3,
            tuesday.analysis,
        )

        # A table after a verdict is not pooled with it.
        drop({"table.csv": TABLE})
        press(tab, "Start another run")
        assert another_run(changed.id).inputs.files == lab_files({"table.csv": TABLE})

        # A reload keeps the file, and a mapping that is half done.
        tab.goto(f"{url}/photonic?witness={Store().add(stabiliser_witness('bell'))}")
        drop({"odd.csv": table(1)})
        choose("C: w", "Party 0's angle or letter")
        choose("B: v", "Party 1's angle or letter")
        reload_shows(tab, "It is not clear what the file holds")
        choose("A: u", "Counts")
        save_layout()
        shows(tab, "Verdict: entangled")
        odd = in_address(tab, "run")

        # A second layout of that name leaves the first, and is offered for a readable file.
        drop({"odd.csv": dials(1)})
        expect(tab).not_to_have_url(re.compile(odd))
        settle(tab)
        tab.get_by_text("How the columns were read").click()
        choose("The angles are", "a half-wave plate's dial")
        save_layout()
        shows(tab, "Verdict: entangled")
        first = in_address(tab, "run")
        drop({"odd.csv": dials(2)})
        press(tab, "Use the layout “Bench (2)”")
        shows(tab, "Verdict: entangled")
        assert another_run(first).inputs.options.angles == "half-wave"
    assert {x.name: dict(x.options.columns) for x in kept_layouts()}["Bench"] == ROLES


@pytest.mark.parametrize("label", ["Join this run", "Discard the upload"])
def test_a_second_table_waits_for_an_answer(label):
    app = upload(open_page("photonic", witness=Store().add(WITNESS)), {"a.csv": TABLE})
    first = run_id(app)
    app = upload(app, {"b.csv": b"projector,counts\nHH,1\n"})
    assert "What is to be done with b.csv?" in text_of(app) and run_id(app) == first
    assert f"Files in this run: {1 + (label == 'Join this run')}" in text_of(click(app, label))


def test_only_the_answers_of_files_that_stay_are_kept():
    a, b, new_b = LabFile("a", b"1"), LabFile("b", b"2"), LabFile("b", b"3")
    inputs = Inputs(
        files=(a, b),
        options=ReadOptions(count_scale=5, raw_counts=True, time_unit="ns"),
        choices=Choices(seconds={"a: HH": 1, "b": 2}, projectors={"b": "HV"}),
        drift_percent=7,
    )
    assert inputs.with_files([a, b]) == inputs
    assert inputs.with_files([a]).options == inputs.options
    left = {"options": ReadOptions(time_unit="ns"), "choices": Choices(seconds={"a: HH": 1})}
    assert inputs.with_files([a, new_b]) == replace(inputs, files=(a, new_b), **left)
    assert inputs.with_files([new_b]) == Inputs(files=(new_b,), drift_percent=7)


def test_a_tick_reaches_the_paragraph_and_stays_with_its_counts():
    app = upload(open_page("photonic", witness=Store().add(WITNESS)), FILES)
    assert "chosen before the measurement" not in app.code[0].value
    (box,) = [box for box in app.checkbox if box.label == "A witness chosen beforehand"]
    app = checked(box.check().run())
    assert "chosen before the measurement" in app.code[0].value
    assert "Vouched for by you: a witness chosen beforehand" in text_of(app)
    assert "chosen before the measurement" not in upload(app, NEXT_DAY).code[0].value
