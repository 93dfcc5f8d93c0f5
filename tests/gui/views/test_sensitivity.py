from tests.gui.support import table_of


def test_sensitivity_reproduces_the_published_table(driver, tmp_path):
    driver.open_model("chitnis")
    driver.show_view("sensitivity")
    driver.choose(driver.window.view.r0_convention, "generation")
    rows = [
        (row["parameter"], round(float(row["r0_per_generation"]), 2))
        for row in table_of(driver, tmp_path)
    ]
    assert rows[:4] == [("sigma_v", 0.80), ("beta_hv", 0.50), ("psi_v", -0.39), ("beta_vh", 0.34)]
    assert "+0.80" in driver.texts("chart")
