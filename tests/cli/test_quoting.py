"""A command that a message shows reaches the program unchanged."""

import pytest

from pyrmcpv._common.shell import command_line

IN_EVERY_SHELL = ["psa>=4", "a or b", "ct_{side}", "a,b", "it's", "x!=1", "5%", "a&b|c", "é", "US$"]
AWKWARD = ['say "no" > x', "$HOME", "`x`", "%PATH%", "a\\% > 5%", "end\\", "a\\\\b", "yes!no"]


def test_usual_words_get_double_quotes():
    assert command_line(["--cut", "age=40"]) == "--cut age=40"
    for word in IN_EVERY_SHELL:
        assert command_line([word]) in (word, f'"{word}"')
    assert command_line(["psa>=4", "a,b", "{x}"]) == '"psa>=4" "a,b" "{x}"'


@pytest.mark.parametrize("words", [IN_EVERY_SHELL, AWKWARD])
def test_the_shell_of_this_system_passes_them_on(words, through_shell):
    assert through_shell(command_line(words)) == words
