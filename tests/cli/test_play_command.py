from pathlib import Path

import pytest

from tests.build import cli

SAVED = Path(__file__).parents[1] / "formats" / "play-1.json"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "needs a terminal"),
        (["shelf-stok"], "Did you mean 'shelf-stock'"),
        (["shelf-stock", "--policy", "FMSI"], "Did you mean 'FMSY'"),
        ([SAVED, "--seed", "2"], "Only --plugin applies"),
    ],
)
def test_play_stops_with_one_message(arguments, message):
    result = cli("play", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
