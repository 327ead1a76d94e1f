"""State and widgets that the pages share. The only place that imports Streamlit."""
