"""The guard, under AppTest. test_in_browser.py tries it on a real server."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest
from streamlit.web.server.server_util import is_url_from_allowed_origins

from dashboard.navigation import PAGES
from tests.apptest import click, open_page, text_of
from witness_engine import sharing
from witness_engine.app_folder import app_folder
from witness_engine.cli import app as app_command

PASSPHRASE = "four wörds for testing"


@pytest.fixture
def shared_dashboard(monkeypatch):
    monkeypatch.setenv(sharing.PASSPHRASE_VARIABLE, PASSPHRASE)
    monkeypatch.setattr(sharing, "SECONDS_PER_WRONG_GUESS", 0)


@pytest.fixture
def launched(monkeypatch):
    """The options that `witness app` would give Streamlit. No socket is opened."""
    options = []
    monkeypatch.setattr(app_command, "_serve", lambda *given: options.extend(given))
    monkeypatch.setattr(app_command, "_free_port", lambda address, wanted: 8501)
    for name in (sharing.PASSPHRASE_VARIABLE, sharing.HOST_IBM_VARIABLE):
        monkeypatch.setenv(name, "")
    return options


def test_every_file_in_pages_is_in_the_navigation():
    assert {path.stem for path in (app_folder() / "pages").glob("*.py")} == set(PAGES)


@pytest.mark.parametrize("page", PAGES)
def test_a_page_run_without_app_py_still_asks_for_the_passphrase(shared_dashboard, page):
    app = AppTest.from_file(str(app_folder() / "pages" / f"{page}.py"), default_timeout=120).run()
    assert [title.value for title in app.title] == ["This dashboard is shared"]
    assert [button.label for button in app.button] == ["Open"]


def test_only_the_right_passphrase_opens_the_page(shared_dashboard):
    app = AppTest.from_string(
        "import streamlit, dashboard.access as a; a.require_access(); streamlit.title('Inside')",
        default_timeout=120,
    ).run()
    for guess in ("", PASSPHRASE[:-1], PASSPHRASE.upper()):
        app.text_input[0].set_value(guess)
        assert "not the passphrase" in text_of(click(app, "Open"))
    app.text_input[0].set_value(PASSPHRASE)
    assert click(app, "Open").title[0].value == "Inside"


@pytest.mark.parametrize("address", [None, "0.0.0.0", "::", "192.0.2.1", "lab.example"])
def test_a_network_address_with_no_passphrase_shows_nothing(address):
    app = open_page("library")
    config.set_option("server.address", address)  # only an option: AppTest has no server
    app.run()
    assert (len(app.title), len(app.tabs)) == (0, 0)
    assert "no passphrase" in text_of(app)


def test_wrong_guesses_wait_one_after_another(shared_dashboard, monkeypatch):
    waiting, crowds = [], []

    def sleep(seconds):
        waiting.append(seconds)
        time.sleep(0.01)
        crowds.append(len(waiting))
        waiting.pop()

    monkeypatch.setattr(sharing, "time", SimpleNamespace(sleep=sleep))
    with ThreadPoolExecutor(4) as pool:
        assert not any(pool.map(sharing.is_passphrase, "abcd"))
    assert crowds == [1, 1, 1, 1]


def test_the_default_is_loopback_and_the_hosts_own_account(cli, launched):
    cli("app")
    assert "--server.address=127.0.0.1" in launched
    hosts = {option.split("=")[1] for option in launched if "allowedHosts" in option}
    assert hosts == {"localhost", "127.0.0.1", "::1"}
    assert (sharing.is_shared(), sharing.host_ibm_account_allowed()) == (False, True)


@pytest.mark.parametrize("allowed", [False, True])
def test_sharing_makes_a_passphrase_and_withholds_the_ibm_account(cli, launched, allowed):
    result = cli(
        "app", "--share", "--hostname=lab.example", *["--allow-host-ibm-account"] * allowed
    )
    assert f"The passphrase is {sharing.passphrase()}\n" in result.out
    assert len(sharing.passphrase()) == 19
    assert "--server.allowedHosts=lab.example" in launched
    assert sharing.host_ibm_account_allowed() == allowed


def test_an_unsafe_start_is_refused(cli, launched, monkeypatch):
    assert "needs --share" in cli("app", "--address", "0.0.0.0").err
    monkeypatch.setenv(sharing.PASSPHRASE_VARIABLE, "short")
    assert "at least 12" in cli("app", "--share").err
    assert "at least 12" in text_of(open_page("home"))
    assert launched == []


def test_a_foreign_origin_is_refused_without_asking_anyone(monkeypatch):
    open_page("library")
    monkeypatch.setattr(socket, "socket", lambda *_, **__: pytest.fail("a socket was opened"))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("a name was sought"))
    assert not is_url_from_allowed_origins("http://elsewhere.example")


def test_a_port_that_is_taken_gets_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("app", "--port", taken.getsockname()[1])
    assert result.status == 2
    assert "Cannot listen on '127.0.0.1'" in result.err
