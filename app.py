"""The dashboard. Open it with `witness app` or `streamlit run app.py`."""

from dashboard.navigation import run_chosen_page

run_chosen_page()
