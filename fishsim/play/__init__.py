"""Managing a stock season by season, with no screen: the terminal UI and the Python API both drive this."""

from fishsim.play.decision import Decision
from fishsim.play.game import Branch, Play
from fishsim.play.saved import is_play_file, load_play, save_play

__all__ = ["Branch", "Decision", "Play", "is_play_file", "load_play", "save_play"]
