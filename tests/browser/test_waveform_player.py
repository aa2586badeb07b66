from tests.browser.lab import ROOT


def test_the_play_button_steps_through_the_sweeps(lab):
    lab.open(ROOT / "notebooks" / "05_waveform_relaxation.ipynb")
    lab.run_all()
    explorer = lab.explorers()[0]
    before = lab.drawing(explorer)
    explorer.locator(".widget-play button").first.click()
    explorer.locator(".fdae-title", has_text="Sweep 6").wait_for()
    assert lab.drawing(explorer) != before
    assert not lab.errors()
