"""Streamlit's own command, kept offline. `witness app` runs this file."""

from streamlit import net_util


def stay_offline() -> None:
    """On meeting a foreign origin, Streamlit asks an outside service for this machine's address."""
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


if __name__ == "__main__":
    from streamlit import delta_generator
    from streamlit.web.cli import main

    stay_offline()
    # Its search for a Python prompt would walk every module, ahead of the first page.
    delta_generator._use_warning_has_been_displayed = True
    main(standalone_mode=False)
