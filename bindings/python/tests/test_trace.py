import pytest

import warpler
from warpler import Term


def test_a_trace_has_each_step():
    trace = warpler.trace(Term("S K K x"))
    assert [(it.step, it.action, str(it.state)) for it in trace] == [
        (0, "", "S K K x"),
        (1, "S", "K x (K x)"),
        (2, "K", "x"),
    ]
    assert (trace.status, trace.steps, trace.result, trace[-1].state) == ("halted", 2, Term("x"), Term("x"))
    assert (len(warpler.trace("W W W")), warpler.trace("W W W", fuel=3).status) == (1001, "out-of-fuel")


@pytest.mark.parametrize(("text", "view"), [("W f (K a b)", "tape"), (r"(\x. x x) \y. y", "groups")])
def test_a_view_has_the_command_lines_frames(text, view, command_line):
    lines = command_line("trace", "-e", text, "--view", view, as_json=False).splitlines()[:-1]
    assert [f"{it.step} {it.action} {it.state}".split() for it in warpler.trace(text, view=view)] == [
        it.split() for it in lines
    ]


def test_core_shows_its_machine():
    trace = warpler.trace("main a b = a * b", inputs=[6, 7])
    assert (int(trace.result), "stack" in trace[0].state) == (42, True)


def test_a_trace_that_cannot_be_held_is_refused():
    with pytest.raises(warpler.OptionError, match="lower `fuel`"):
        warpler.trace("W W W", fuel=10**12)


def test_explain_gives_both_sides():
    (why,) = warpler.explain("B (W W) (B W (B B B))", "? f = f (? f)")
    assert (why.holds, why.left[-1], len(why.left) > 1) == (True, why.right[-1], True)
    assert [it.holds for it in warpler.explain(["K", "K"], ["?a x y = x", "?b x y = y"])] == [True, False]
