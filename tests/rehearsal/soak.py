"""A lecture's length of animation and drags, in real time: does memory grow, and do frames slow?"""

import time

import numpy as np

from tests.benchmarks import plain

LESSON = """
title = "Soak"
steps = [
  { model = "seir-sei" },
  { model = "seir-sei", preset = "seasonal", until = 7300, play = true },
  { model = "seir-sei" },
  { model = "vector", preset = "seasonal", until = 7300, play = true },
]
"""
WARM_UP, AVERAGED = 2, 10


def minute(program):
    """Megabytes, the animation's share of a core, and that share over a fixed baseline's cost."""
    width, height = program.size
    row = height - 113
    moves = [
        ("mousemove", x, row, "sleep", 0.02)
        for x in [*range(width // 3, width // 2), width // 3] * 2
    ]
    program.xdotool(
        *moves[0], "mousedown", 1, *(word for move in moves for word in move), "mouseup", 1
    )
    program.keys("Next")
    time.sleep(2)
    began, used, baseline = time.monotonic(), program.processor_seconds, []
    while time.monotonic() - began < 50:
        # The machine's own speed wanders, so it is measured all along.
        before = time.process_time()
        plain.solve()
        baseline.append(time.process_time() - before)
        time.sleep(1)
    share = (program.processor_seconds - used) / (time.monotonic() - began)
    return program.megabytes, share, share / np.mean(baseline)


def soak(program, minutes):
    (path := program.home / "soak.malaria").write_text(LESSON)
    program.start(path)
    program.keys("F5")
    results = []
    for number in range(minutes):
        program.wait_until_idle()
        results.append(minute(program))
        print(
            "minute {}: {:.1f} MB, {:.0%} of a core, cost {:.2f}".format(number + 1, *results[-1]),
            flush=True,
        )
        program.keys(*["Prior"] * 3 if number % 2 else ["Next"])
    program.quit()
    memory, _, cost = np.mean(results[-AVERAGED:], axis=0) / np.mean(
        results[WARM_UP:][:AVERAGED], axis=0
    )
    print(f"memory grew by {memory - 1:.1%}, and frames cost {cost:.2f} times as much")
    assert memory < 1.1
