import pytest

from tests.support import SHORT_FILE, custom


@pytest.mark.parametrize(
    ("word", "days", "year"),
    [
        ("Days", 1, 365),
        ("días", 1, 365),
        ("semaines", 7, 365.25 / 7),
        ("mês", 30.4375, 12),
        ("mois", 30.4375, 12),
        ("años", 365.25, 1),
        ("année", 365.25, 1),
        ("generation", None, 365),
    ],
)
def test_a_unit_is_known_in_each_language_and_a_season_lasts_a_year(word, days, year):
    preset = "[presets.wet]\nseasons = [{ amplitude = 0.5 }]"
    scenario = custom(f'time_unit = "{word}"\n{SHORT_FILE}\n{preset}')
    assert scenario.model.days_per_unit == days
    assert scenario.first_season.period == year
    assert scenario.model.presets[0].seasons[0].period == year
