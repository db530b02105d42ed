"""Numbered saves through the web, and an audit of which of them the store holds."""

import csv
import io
import json
import random
import zipfile
from urllib.parse import parse_qs, urlsplit

import requests

GENEROUS = {"uploads_per_minute": 1_000_000, "max_studies": 1_000_000, "visitor_quota_mb": 5000}
YEARS = range(2000, 2020)


def counts_of(serial, populations):
    """Noise, which does not compress."""
    noise = random.Random(serial)
    return [[f"P{each:04}", str(year), str(noise.randrange(10**7))] for each in range(populations) for year in YEARS]


def climate_of(serial):
    """The half keeps 99 and 999 from being read as codes for missing."""
    return [{"year": str(year), "temperature": f"{serial}.5"} for year in YEARS]


class Saver:
    """Saves as the Data page does: a new study of two files, then a correction of twenty rows in it, and so on."""

    def __init__(self, client, populations=5):
        self.client, self._populations = client, populations
        self.tried, self.acknowledged, self.cut_off = 0, set(), set()
        self._to_correct = None

    def save(self):
        """The server's last reply, or None if there was none."""
        self.tried += 1
        ref, self._to_correct = self._to_correct, None
        try:
            reply = self._correct(ref) if ref else self._upload()
        except requests.RequestException:
            return None
        if reply.ok:
            self.acknowledged.add(self.tried)
        return reply

    def _upload(self):
        files = {
            "counts": [["population", "year", "count"], *counts_of(self.tried, self._populations)],
            "climate": [["year", "temperature"], *(row.values() for row in climate_of(self.tried))],
        }
        ids = []
        for kind, rows in files.items():
            staged = self.client.post(f"api/uploads?name={kind}.csv", data="\n".join(map(",".join, rows)))
            if not staged.ok:
                return staged
            ids.append(staged.json()["id"])
        reply = self._send("api/uploads/save", {"ids": ids})
        if reply.ok:
            self._to_correct = parse_qs(urlsplit(reply.json()["link"]).query)["study"][0]
        return reply

    def _correct(self, ref):
        pairs = zip(climate_of(self.tried - 1), climate_of(self.tried), strict=True)
        return self._send(f"api/studies/{ref}/rows/climate", {"edits": [{"was": a, "now": b} for a, b in pairs]})

    def _send(self, path, body):
        self.cut_off.add(self.tried)
        reply = self.client.post(path, json=body)
        self.cut_off.remove(self.tried)
        return reply

    def audit(self):
        """The serials that are held. Fails if a save is half there, there twice, lost, or there though refused."""
        held = []
        with zipfile.ZipFile(io.BytesIO(self.client.post("api/workspace/export").content)) as archive:
            for study in json.loads(archive.read("workspace.json"))["studies"]:
                for earlier, version in enumerate(study["versions"]):
                    counts, climate = (
                        list(csv.DictReader(archive.read(version["files"][kind]["path"]).decode().splitlines()))
                        for kind in ("counts", "climate")
                    )
                    held.append(int(float(climate[0]["temperature"])))
                    assert climate == climate_of(held[-1])
                    found = [[row["population"], row["year"], row["count"]] for row in counts]
                    assert found == counts_of(held[-1] - earlier, self._populations)
        assert len(set(held)) == len(held)
        assert self.acknowledged <= set(held) <= self.acknowledged | self.cut_off
        return set(held)
