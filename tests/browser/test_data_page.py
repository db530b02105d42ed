import csv

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import PHONE
from tests.browser.uploading import answer, preview, save, upload

COUNTS = [41, 52, 47, 60, 44, 39, 55, 58, 43, 50, 62, 46]
COOTS = "year,count\n" + "\n".join(f"{2001 + at},{count}" for at, count in enumerate(COUNTS))


def file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def press(dashboard, name):
    return dashboard.page.get_by_role("button", name=name, exact=True)


def tables(dashboard, ref):
    return dashboard.open("data", study=ref, tab="study")


def saved_rows(dashboard, ref, kind="counts"):
    text = dashboard.page.request.get(f"{dashboard.url}api/studies/{ref}/download/{kind}").text()
    return list(csv.reader(text.lstrip("\ufeff").splitlines()))[1:]


def count_cell(dashboard, year):
    return dashboard.page.locator(".ag-row", has_text=str(year)).locator('[col-id="2"]')


def enter(dashboard, cell, text):
    cell.click()
    dashboard.page.keyboard.type(text, delay=30)
    dashboard.page.keyboard.press("Enter")
    expect(cell).to_have_text(text)


def colleague_counts(dashboard, study, year, count, replacing=None):
    theirs = {"entry": {"population": "coots", "year": year, "count": count}, "replacing": replacing}
    assert dashboard.page.request.post(f"{dashboard.url}api/studies/{study}/count/counts", data=theirs).json()["ref"]


def test_a_clean_file_takes_one_key_and_leads_to_its_plots(dashboard):
    preview(dashboard.open("data"), file("coots.csv", COOTS))
    expect(press(dashboard, "Save and plot")).to_be_focused()
    dashboard.page.keyboard.press("Enter")
    dashboard.card("stationary-cv").wait_for()
    assert any(trace.get("y") == COUNTS for trace in dashboard.settle().traces("stationary-cv"))
    first = dashboard.state["study"]
    assert upload(dashboard, file("coots.csv", COOTS)) != first


def test_an_upload_lands_on_its_summary_and_shows_what_would_tell_more(dashboard):
    study = upload(dashboard, file("Coot_counts_2001-2012.csv", COOTS))
    expect(dashboard.card("summary")).to_have_attribute("data-status", "ready")
    steps = dashboard.page.get_by_role("navigation", name="To learn more")
    dashboard.follow(steps.get_by_role("link", name="Name the species"))
    expect(dashboard.page.locator("#name-species")).to_be_in_viewport()

    dashboard.open(study=study).follow(steps.get_by_role("link", name="Say how precise"))
    expect(dashboard.field("precision").get_by_role("combobox")).to_be_focused()
    dashboard.page.on("dialog", lambda question: question.accept())
    dashboard.choose("precision", "A careful survey (10%)")
    dashboard.follow(press(dashboard, "Keep this counting error with the study").first)
    assert saved_rows(dashboard, dashboard.state["study"])[0] == ["Coot", "2001", "41", "4.1"]
    expect(steps.get_by_role("link")).to_contain_text(["Name the species", "Give the place"])


def test_birds_in_a_file_called_counts_take_the_name_of_their_study(dashboard):
    study = upload(dashboard, file("counts.csv", COOTS), name="Lake").split(".")[0]
    upload(dashboard, file("counts.csv", "year,count\n2013,8"), into=study)
    assert [row[0] for row in saved_rows(dashboard, study)] == ["Lake"] * 13


def test_dropped_files_are_previewed_and_each_decision_can_change(dashboard):
    page = dashboard.open("data").page
    texts = {
        "coots.csv": "year,count,other\n2001,4,40\n2001,8,80\n2002,5,50",
        "w.csv": "year,temp\n2001,-2",
        "x.csv": "a,b\nc,d",
    }
    drop = """texts => {
        const dataTransfer = new DataTransfer();
        for (const [name, text] of Object.entries(texts)) dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    for _ in range(2):
        page.evaluate(drop, texts)
        expect(page.locator(".bd-part")).to_have_count(3)
        dashboard.settle()
    expect(page.locator(".bd-open-question")).to_contain_text(["count the birds?", "2001"])
    expect(page.locator(".bd-faulty")).to_contain_text("not those of any kind")
    expect(press(dashboard, "Save and plot")).to_be_disabled()
    expect(page.locator(".bd-faulty").get_by_label("This table holds")).to_have_value("")
    press(dashboard, "Remove x.csv").click()
    answer(dashboard.settle(), "repeats", "mean")
    page.get_by_label("Role of other").select_option("count")
    page.wait_for_function("() => String(document.querySelector('.bd-small-plot').data?.[0].y) === '60,50'")
    ref = save(dashboard.settle())
    assert saved_rows(dashboard, ref) == [["coots", "2001", "60"], ["coots", "2002", "50"]]
    assert saved_rows(dashboard, ref, "climate") == [["2001", "-2"]]


def test_every_file_of_a_dropped_folder_is_read(dashboard, tmp_path):
    (tmp_path / "Lakes/more").mkdir(parents=True)
    for number in range(104):
        (tmp_path / "Lakes" / ("" if number else "more") / f"Lake {number}.csv").write_text(
            "year,count\n2001,4\n2002,5"
        )
    browser = dashboard.context.new_cdp_session(dashboard.open("data").page)
    data = {"items": [], "files": [str(tmp_path / "Lakes")], "dragOperationsMask": 1}
    for event in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": event, "x": 200, "y": 200, "data": data})
    expect(dashboard.page.get_by_label("Name of the study")).to_have_value("Lakes", timeout=180_000)
    assert len({row[0] for row in saved_rows(dashboard, save(dashboard.settle()))}) == 104


def test_pasted_names_stay_text(dashboard):
    names = ["$x$", "../x", "<b>x</b>", "=1+1"]
    page = dashboard.open("data").page
    press(dashboard, "Paste cells").click()
    lines = [["year", *names], *([str(2001 + at), *[str(count)] * 4] for at, count in enumerate(COUNTS))]
    page.locator("dialog textarea").fill("\n".join(map("\t".join, lines)))
    press(dashboard, "Read them").click()
    expect(page.locator(".bd-small-plot .legendtext")).to_have_text(names)
    page.get_by_label("Name of the study").fill("<b>x</b>")
    ref = save(dashboard.settle())
    expect(tables(dashboard, ref).page.locator("h1")).to_have_text("<b>x</b>")
    assert page.locator("#page b").count() == 0
    assert {row[0] for row in saved_rows(dashboard, ref)} == {"$x$", "../x", "<b>x</b>", "'=1+1"}


def test_edits_are_undone_saved_as_versions_and_restored(dashboard):
    study = upload(dashboard, file("coots.csv", COOTS)).split(".")[0]
    page = tables(dashboard, study).page
    enter(dashboard, count_cell(dashboard, 2001), "14")
    enter(dashboard, count_cell(dashboard, 2002), "9")
    page.keyboard.press("Control+z")
    expect(count_cell(dashboard, 2002)).to_have_text("52")
    press(dashboard, "Add a row").click()
    page.keyboard.type("many", delay=30)
    press(dashboard, "Save changes").click()
    expect(page.get_by_role("alert")).to_contain_text("coots, 2013: count “many” is not a number")
    dashboard.expected("400")
    enter(dashboard, count_cell(dashboard, 2013), "33")
    dashboard.follow(press(dashboard, "Save changes"))
    expect(page.locator(".bd-history li").first).to_contain_text("2001: count 41 → 14; Added coots, 2013: count 33")
    assert [int(row[2]) for row in saved_rows(dashboard, f"{study}.2")] == [14, *COUNTS[1:], 33]
    assert dashboard.follow(press(dashboard, "Restore: Version 1")).state["study"] == f"{study}.3"
    assert saved_rows(dashboard, study) == saved_rows(dashboard, f"{study}.1")


def test_the_count_typed_into_a_new_row_of_a_long_table_is_kept(dashboard):
    long = "year,count\n" + "\n".join(f"{year},{40 + year % 7}" for year in range(1920, 2020))
    study = upload(dashboard, file("coots.csv", long)).split(".")[0]
    page = tables(dashboard, study).page
    expect(count_cell(dashboard, 1920)).to_be_visible()
    for year, count in ((2020, "123"), (2021, "45")):
        press(dashboard, "Add a row").click()
        expect(count_cell(dashboard, year)).to_be_focused()
        page.keyboard.type(count, delay=50)
    dashboard.follow(press(dashboard, "Save changes"))
    assert saved_rows(dashboard, study)[-2:] == [["coots", "2020", "123"], ["coots", "2021", "45"]]


@pytest.mark.parametrize(
    ("choice", "kept"), [("Keep mine", ["14", "25", "5"]), ("Keep theirs, and save the rest", ["7", "25", "6"])]
)
def test_two_people_who_change_or_add_the_same_year_choose_whose_count_holds(dashboard, choice, kept):
    study = upload(dashboard, file("coots.csv", COOTS)).split(".")[0]
    page = tables(dashboard, study).page
    colleague_counts(dashboard, study, "2001", "7", replacing="41")
    colleague_counts(dashboard, study, "2013", "6")
    enter(dashboard, count_cell(dashboard, 2001), "14")
    enter(dashboard, count_cell(dashboard, 2002), "25")
    press(dashboard, "Add a row").click()
    enter(dashboard, count_cell(dashboard, 2013), "5")
    press(dashboard, "Save changes").click()
    expect(page.get_by_role("alert")).to_contain_text("version 3 has since been saved")
    press(dashboard, "Apply my changes to the newest").click()
    expect(page.get_by_role("alert")).to_contain_text("2001 has since been changed to “7”")
    dashboard.follow(press(dashboard, choice))
    counts = [row[2] for row in saved_rows(dashboard, study)]
    assert [*counts[:2], counts[-1]] == kept
    dashboard.expected("409")


def test_pasted_cells_fill_the_grid_and_a_mistyped_year_is_asked_about(dashboard):
    study = upload(dashboard, file("coots.csv", COOTS)).split(".")[0]
    assert not dashboard.page.evaluate("'dash_ag_grid' in window")
    page = tables(dashboard, study).page
    dashboard.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('2012\\t1\\n25\\t2\\n')")
    page.locator(".ag-row", has_text="2012").locator('[col-id="1"]').click()
    page.keyboard.press("Control+v")
    page.locator(".ag-row", has_text="2001").get_by_text("Remove").click()
    press(dashboard, "Save changes").click()
    expect(page.get_by_role("alert")).to_contain_text("The year 25 lies far from the other years")
    dashboard.follow(press(dashboard, "Yes, save it"))
    rows = saved_rows(dashboard, study)
    assert [rows[0][1:], rows[1][1:], rows[-1][1:]] == [["25", "2"], ["2002", "52"], ["2012", "1"]]


def test_unsaved_edits_are_marked_and_a_restore_ends_them_but_never_a_colleagues_save(dashboard):
    study = upload(dashboard, file("coots.csv", COOTS), file("w.csv", "year,temp\n2001,-2")).split(".")[0]
    colleague_counts(dashboard, study, "2013", "6")
    page, asked = tables(dashboard, study).page, []
    page.on("dialog", lambda question: (asked.append(question.message), question.accept()))
    enter(dashboard, count_cell(dashboard, 2001), "14")
    dashboard.follow(page.get_by_role("navigation", name="Tables").get_by_role("link", name="Climate"))
    expect(page.get_by_role("link", name="Counts · unsaved")).to_be_visible()

    colleague_counts(dashboard, study, "2014", "8")
    press(dashboard, "Restore: Version 1").click()
    expect(page.get_by_role("alert")).to_contain_text("version 3 has since been saved")
    assert len(saved_rows(dashboard, study)) == 14
    dashboard.expected("409")

    dashboard.follow(page.get_by_role("link", name="Counts · unsaved"))
    dashboard.follow(page.get_by_role("link", name="Open the newest"))
    expect(count_cell(dashboard, 2001)).to_have_text("14")
    dashboard.follow(press(dashboard, "Restore: Version 1"))
    expect(count_cell(dashboard, 2001)).to_have_text("41")
    assert asked == ["You have edits that are not saved. Discard them?"] * 2


def test_a_count_from_a_phone_and_more_files(new_dashboard):
    phone = new_dashboard(viewport=PHONE, has_touch=True)
    study = upload(phone, file("coots.csv", COOTS)).split(".")[0]
    form = tables(phone, study).page.locator(".bd-count-form")
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    cell = count_cell(phone, 2001).bounding_box()
    assert cell["x"] + cell["width"] <= PHONE["width"]
    form.get_by_label("Year").fill("2062")
    form.get_by_label("Count").fill("0")
    press(phone, "Save the count").click()
    expect(form.get_by_role("alert")).to_contain_text("The year 2062 lies in the future")
    form.get_by_label("Year").fill("2013")
    phone.follow(press(phone, "Save the count"))
    form.get_by_label("Count").fill("3")
    press(phone, "Save the count").click()
    expect(form.get_by_role("alert")).to_contain_text("2013 already has the count 0")
    phone.follow(press(phone, "Replace it with 3"))
    upload(phone, file("coots.csv", "year,count\n2012,64\n2014,8"), into=study, answers={"overlap-counts": "last"})
    assert [row[2] for row in saved_rows(phone, study)[-4:]] == ["62", "64", "3", "8"]


def test_a_study_is_copied_renamed_deleted_and_restored(dashboard):
    page = tables(dashboard, "example-coot").page
    assert page.locator(".ag-cell").count() > 0 == page.locator(".bd-remover").count()
    dashboard.follow(press(dashboard, "Save a copy to edit: Coot"))
    press(dashboard, "Rename: Coot").click()
    page.keyboard.type("Lake")
    dashboard.follow(press(dashboard, "Save"))
    dashboard.follow(press(dashboard, "Delete: Lake"))
    assert page.get_by_role("heading", name="Lake").count() == 0
    page.get_by_text("Recently deleted (1)").click()
    dashboard.follow(press(dashboard, "Restore: Lake"))
    expect(page.locator(".bd-entry", has_text="Lake")).to_contain_text("Simulated")


KENYA = {"repeats": "max", "unlisted": "zero"}
REAL_FILES = {
    "penguins_wide.csv living_planet_birds.csv awkward/zero_counts.csv awkward/bom_quoted_header.csv "
    "awkward/winter_seasons.csv awkward/duplicate_year.csv": "?study",
    "kenya_waterbird_counts.xlsx skylark.dat+skylark-1a.tcf awkward/gap_years.csv awkward/all_zero_sites.csv "
    "Delawar.csv+routes.csv": "trend",
    "dipper.inp dipper.txt dipper_years.csv dipper_m_array.csv sparrowrecap.txt awkward/ch_leading_zeros.csv "
    "norm.nao.monthly.b5001.current.ascii cetml1659on.dat braemardata.txt awkward/decimal_comma_rain.csv": "data",
}


@pytest.mark.parametrize("group", REAL_FILES, ids=REAL_FILES.values())
@pytest.mark.sweep
def test_each_real_file_goes_on_to_a_plot(dashboard, shared, group):
    page = dashboard.open("data").page
    for names in group.split():
        dashboard.follow(page.locator('.bd-nav [data-page="data"]'))
        preview(dashboard, *(shared / "files" / name for name in names.split("+")))
        for question, option in KENYA.items() if "kenya" in names else [("repeats", "max")] * ("duplicate" in names):
            answer(dashboard, question, option)
        if page.get_by_label("Save to").count():
            page.get_by_label("Save to").select_option("")
        save(dashboard.settle())
        assert page.url.startswith(dashboard.url + REAL_FILES[group]), names
        drawn = page.locator(".js-plotly-plot .trace").or_(page.get_by_role("group", name="Table: Which populations"))
        expect(drawn.first, names).to_be_attached()


def test_the_preview_says_what_it_read_and_answers_the_next_file_as_the_last(dashboard):
    nests = "year,species,fledged\n{0},Coot,4\n{0},Coot,1\n{0},Teal,7\n"
    preview(dashboard.open("data"), file("nests.csv", nests.format(2001)))
    said = dashboard.page.locator(".bd-reading-sentence")
    expect(said).to_have_text("Each row is one nest: 3 nests with 12 fledglings (2 species), 2001.")
    save(answer(dashboard, "species", "Coot"))
    preview(dashboard.open("data"), file("more.csv", nests.format(2002)))
    expect(said).to_have_text("Each row is one nest: 2 nests with 5 fledglings (Coot), 2002.")
    expect(dashboard.page.locator(".bd-question")).to_contain_text("Answered as last time")
