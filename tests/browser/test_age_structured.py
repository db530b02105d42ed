"""From ringing files and an ensemble to the fans, as a user goes."""

import csv
import json

from playwright.sync_api import expect

from tests.browser.uploading import upload

FIT_PATIENCE_MS = 1_200_000


def test_from_ringing_records_and_oslos_ensemble_to_the_fans(dashboard, shared):
    files = [*sorted((shared / "data/studies/simulated_dipper").iterdir()), shared / "data/climate/oslo_ensemble.csv"]
    dashboard.open("why", study=upload(dashboard, *files), tab="ringing")
    numbers = dashboard.card("integrated-numbers")
    numbers.get_by_role("button", name="Fit the integrated model").click()
    expect(numbers.locator(".bd-answer")).to_contain_text("In 2013 the females", timeout=FIT_PATIENCE_MS)
    assert "Converged" in dashboard.settle().card("integrated-checks").inner_text()

    jags = json.loads((shared / "reference/ipm.json").read_text())["expect"]["parameters"]
    table = dashboard.download("integrated-numbers", "Parameters (CSV)").read_text("utf-8-sig")
    means = {row["Parameter"]: float(row["Mean"]) for row in csv.DictReader(table.splitlines())}
    for name, expected in jags.items():
        assert expected["mean"]["between"][0] < means[name] < expected["mean"]["between"][1], name

    dashboard.follow(dashboard.page.get_by_role("link", name="Next: model the rates"))
    assert "climate's effect on survival" in dashboard.answer("posterior-refit")
    dashboard.follow(dashboard.card("rate-models").get_by_role("link", name="Ricker, slopes by age", exact=True))
    assert dashboard.state["survival_model"] == "ricker"

    assert "its 95% band holds" in dashboard.answer("age-fan")
    expect(dashboard.card("age-fan")).to_contain_text("With interaction: survival, Ricker, slopes by age")

    def final_medians(scenario):
        dashboard.choose("highlight", scenario)
        expect(dashboard.card("age-fan")).to_contain_text(f"Under “{scenario}”")
        medians = [trace for trace in dashboard.settle().traces("age-fan") if "interaction" in trace["name"]][:2]
        assert [(trace["x"][0], trace["x"][-1]) for trace in medians] == [(2013, 2050)] * 2
        return [trace["y"][-1] for trace in medians]

    for warm, steady in zip(final_medians("RCP8.5"), final_medians("No change"), strict=True):
        assert warm > 1.1 * steady
    assert len({trace["xaxis"] for trace in dashboard.traces("age-fan")}) == 6
