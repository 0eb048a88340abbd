"""Altair charts, with no Streamlit in them."""
