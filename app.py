"""The dashboard's entry point: `streamlit run app.py`."""

from cjrp.ui.navigation import run_page

if __name__ == "__main__":  # the experiment's worker processes import this file too
    run_page()
