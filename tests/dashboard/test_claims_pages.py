from tests.apptest import click, enter, finish_jobs, open_page, requested, text_of
from tests.dashboard.test_design_page import with_ket
from witness_engine import Store, unbiased_witness


def test_design_offers_the_claims_that_the_target_can_have():
    app = enter(with_ket("|00> + |11> + i|22> + |33>"), "Rule out", "schmidt")
    assert "Schmidt number of at least 4" in text_of(app)
    assert requested(enter(app, "Schmidt number", 2)).rules_out == "schmidt:2"
    app = enter(enter(app, "Ket", "|0000> + |1111>"), "Rule out", "depth")
    assert requested(app).rules_out == "depth:2"
    assert requested(enter(app, "Ket", "|000> + |111>")).rules_out == "biseparable"


def test_train_builds_the_textbook_witness_and_says_what_the_published_methods_lack():
    app = enter(with_ket("|00> + |11> + |22> + |33> + |44>"), "Rule out", "schmidt")
    app = enter(app, "Schmidt number", 3)
    assert "do not support a Schmidt number" in text_of(app)
    assert "Adversarial" not in app.selectbox(key="method").options
    text = text_of(click(enter(app, "Method", "unbiased"), "Train a witness"))
    assert "Schmidt number of at least 4" in text and "0.333" in text


def test_verify_draws_the_ladder_and_hands_over_a_rung():
    witness_id = Store().add(unbiased_witness("max-entangled:3", 2))
    app = open_page("verify", witness=witness_id, view="ladder")
    app = finish_jobs(click(app, "Train the ladder"))
    assert app.selectbox[-1].options == ["Schmidt number ≥ 2", "Schmidt number ≥ 3"]
    assert "shows a Schmidt number of at least 3" in text_of(click(app, "Use this witness"))
