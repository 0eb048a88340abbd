"""A table whose headings mean nothing, from the upload to a verdict and on to the next file."""

from itertools import product

import numpy as np
from playwright.sync_api import expect

from tests.apptest import click, enter, open_page, text_of, upload
from tests.browser import new_tab, server, settle
from tests.counts.lab import workbook
from tests.dashboard.test_in_browser import download, in_address, press, shows
from tests.dashboard.test_photonic_page import run_id
from witness_engine import train
from witness_engine.reading import layout_from_json
from witness_engine.runs import open_run
from witness_engine.store import Store

ROLES = {"party0": "w", "party1": "v", "counts": "u"}


def rows(seed):
    """Simulated counts of Φ+ behind two polarisers, with singles in the last column."""
    rng = np.random.default_rng(seed)
    return [["u", "v", "w", "x"]] + [
        [rng.poisson(50 + 4000 * np.cos(np.radians(a - b)) ** 2), b, a, rng.poisson(9e4)]
        for a, b in product((0, 45, 90, 135), repeat=2)
    ]


def table(seed):
    return "\n".join(",".join(map(str, row)) for row in rows(seed)).encode()


def witness_id():
    return Store().add(train("bell", bases=["XX", "ZZ"]))


def test_a_table_is_mapped_and_its_layout_serves_the_next_file(browser):
    def drop(name, content):
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        tab.locator("input[type=file]").first.set_input_files(file)
        shows(tab, "It is not clear what the file holds")

    def choose(column, role):
        settle(tab)
        tab.get_by_test_id("stSelectbox").filter(has_text=column).get_by_role("combobox").click()
        tab.get_by_role("option", name=role, exact=True).click()

    tab, chosen = new_tab(browser), witness_id()
    with server() as url:
        tab.goto(f"{url}/photonic?witness={chosen}")
        drop("monday.csv", table(1))
        choose("C: w", "Party 0's angle or letter")
        choose("B: v", "Party 1's angle or letter")
        choose("A: u", "Counts")
        shows(tab, f"Understood as 16 counts, {sum(row[0] for row in rows(1)[1:]):,} in all")
        expect(tab.get_by_text("Verdict:")).to_have_count(0)
        assert dict(layout_from_json(download(tab, "Download layout")).options.columns) == ROLES
        tab.get_by_role("textbox", name="Name of this layout").fill("Bench 2")
        press(tab, "Save layout")
        shows(tab, "Verdict: entangled")

        tab = new_tab(browser)
        tab.goto(f"{url}/photonic?witness={chosen}")
        drop("tuesday.csv", table(2))
        press(tab, "Use the layout “Bench 2”")
        shows(tab, "Verdict: entangled")
        saved = open_run(in_address(tab, "run"))
    assert dict(saved.inputs.options.columns) == ROLES
    found = [tally.count for tally in saved.result().experiment.counts.tallies]
    assert found == [row[0] for row in rows(2)[1:]]


def test_a_wrong_mapping_gets_a_message_and_keeps_the_upload():
    book = workbook(first=rows(1), second=rows(2))
    app = upload(open_page("photonic", witness=witness_id()), {"bench.xlsx": book})
    app = enter(enter(app, "Sheet or path", "second"), "C: w", "projector")
    app = enter(app, "A: u", "counts")
    assert "Line 2: '0' is not a projector" in text_of(app)
    app = click(app, "Use this mapping")
    assert app.error and run_id(app) is None
    app = click(enter(enter(app, "C: w", "party0"), "B: v", "party1"), "Use this mapping")
    assert "Verdict: entangled" in text_of(app)
    assert open_run(run_id(app)).inputs.options.sheet == "second"
    assert "It is not clear what the file holds" in text_of(click(app, "Back to the proposal"))
