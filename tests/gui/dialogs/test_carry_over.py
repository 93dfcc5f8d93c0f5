from dataclasses import replace

import pytest

from malaria_desktop.gui.dialogs.model_editor.carry_over import with_new_version
from malaria_desktop.model.drivers import Column, Driver
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.scene import Scene
from tests.support import SHORT_FILE, custom

IN_DAYS = Scene.of(custom(SHORT_FILE).model)
IN_MONTHS = custom('time_unit = "month"' + SHORT_FILE).model


def test_a_season_stays_yearly_when_an_edit_changes_the_unit():
    seasonal = IN_DAYS.scenario.with_season(Season("mu", 0.5, 365, 73))
    edited, lost = with_new_version(replace(IN_DAYS, scenario=seasonal), IN_MONTHS)
    [season] = edited.scenario.seasons
    assert (season.period, season.peak) == pytest.approx((12, 2.4))
    assert lost == []


def test_a_table_that_was_timed_in_the_old_unit_is_removed_with_a_warning():
    rain = Column("Rain", (0, 30, 60), (1.0, 2.0, 3.0), "2020-01-01")
    driven = IN_DAYS.scenario.with_driver(Driver("mu", rain, by_shape=True))
    edited, [sentence] = with_new_version(replace(IN_DAYS, scenario=driven), IN_MONTHS)
    assert edited.scenario.drivers == ()
    assert "was removed" in sentence
