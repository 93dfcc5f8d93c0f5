from dataclasses import replace

from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.studies.comparison_runs import comparison_runs_of
from tests.support import scenario


def test_a_pin_runs_as_long_as_the_main_run_and_lists_what_differs():
    main, pin = scenario(until=900), scenario(until=100, mu=0.2)
    (pinned,) = comparison_runs_of(replace(Scene.of(main.model), scenario=main, pins=(pin,)))
    assert (pinned.scenario, pinned.differences) == (scenario(until=900, mu=0.2), (("mu", 0.2),))
