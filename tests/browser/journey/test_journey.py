"""The study of docs/tutorial.md, from an empty page to its report, in the browser alone.

With RCM_WRITE_PICTURES=1, it also writes the tutorial's pictures to docs/images.
"""

from tests.browser.journey import assets, fmeca, lifedata, plan, strategies, surveys, trees
from tests.browser.journey.engineer import Engineer


def test_an_engineer_carries_a_study_from_an_empty_page_to_its_report(open_page, tmp_path):
    user = Engineer(open_page(), open_page)

    assets.start_the_study(user)
    assets.import_the_register(user)
    assets.import_the_failures(user)
    surveys.screen_the_failures(user)
    surveys.rate_the_risks(user)
    trees.draw_the_pump_tree(user)
    trees.choose_the_key_components(user)
    trees.draw_the_power_tree(user)
    fmeca.fill_the_worksheet(user)
    fmeca.choose_the_seals_task(user)
    fmeca.choose_the_other_tasks(user)
    lifedata.fit_the_seals_life(user)
    strategies.simulate_the_seals_task(user)
    strategies.sweep_the_intervals(user)
    strategies.extend_the_strategy_as_a_net(user)
    strategies.simulate_the_other_tasks(user)
    plan.adopt_a_plan(user)
    plan.hand_over_the_report(user, tmp_path)

    assert not user.findings, "\n".join(["axe-core found serious faults:", *user.findings])
