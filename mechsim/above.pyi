from .results.result import Result as Result
from .viz.page import notebook_player as notebook_player
from .viz.studies.orbits import plot_orbit as plot_orbit
from .viz.studies.orbits import plot_section as plot_section
from .viz.studies.ringing import plot_spectrum as plot_spectrum
from .viz.studies.ringing import plot_speeds as plot_speeds
from .viz.studies.ringing import plot_tube as plot_tube
from .viz.studies.sweeps import plot_sweep as plot_sweep
