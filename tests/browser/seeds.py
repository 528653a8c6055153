from playwright.sync_api import expect


def compute_with_seed(page, seed=1):
    """Repeats a first calculation, which drew its own seed, with one that is typed."""
    page.get_by_label("Random seed").fill(str(seed), timeout=300_000)
    page.get_by_role("button", name="Recompute").click()
    expect(page.locator(".method")).to_contain_text(f"Random seed: {seed}.", timeout=120_000)
