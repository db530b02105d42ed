"""Results drawn as Plotly figures, in plain dicts: building `go.Figure` objects costs 10 to 40 ms each."""
