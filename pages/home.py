"""Home: what the dashboard is for, and a gallery of proved witnesses."""

from dashboard import begin_page, next_step

begin_page("Entanglement witnesses")
next_step("design")
