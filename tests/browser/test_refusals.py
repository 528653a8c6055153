from playwright.sync_api import expect


def test_an_upload_that_the_server_cannot_take_is_not_lost_in_silence(page, site, tmp_path):
    slug = site.new_study()
    survey = site.api(
        "POST", f"studies/{slug}/surveys/", {"title": "S", "preset": "risk", "item_texts": ["Leak"]}
    )
    page.goto(f"/studies/{slug}/surveys/{survey['id']}/import-responses/")
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(50 * 2**20)
    page.locator("[type=file]").set_input_files(tmp_path / "huge.csv")
    expect(page.get_by_role("alert")).to_have_text("The file is larger than 20 MB.")

    page.route(
        "**/import-responses/", lambda route: route.fulfill(status=400, json={"detail": "It is busy."})
    )
    page.locator("[type=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": b"a\n1"})
    expect(page.get_by_text("It is busy.")).to_be_visible()
