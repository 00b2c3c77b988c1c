"""From call logs and forecasts to staffing plans."""
