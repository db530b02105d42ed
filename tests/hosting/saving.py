"""Numbered saves through the web, and an audit of which of them the store holds."""

import io
import json
import random
import zipfile

import requests

GENEROUS = {"uploads_per_minute": 1_000_000, "max_studies": 1_000_000, "visitor_quota_mb": 5000}


def files_of(serial, populations):
    """Two data sets, so that half a save would show. Their numbers are noise, which does not compress."""
    noise = random.Random(serial)
    rows = [
        f"P{each:04},{year},{noise.randrange(10**9)}\n" for each in range(populations) for year in range(2000, 2020)
    ]
    return {
        "counts": "population,year,count\n" + "".join(rows),
        "climate": "year,serial\n" + "".join(f"{year},{serial}\n" for year in range(2000, 2020)),
    }


class Saver:
    def __init__(self, client, populations=5):
        self.client, self._populations = client, populations
        self.tried, self.acknowledged, self.cut_off = 0, set(), set()

    def save(self):
        """The server's reply, or None if there was none."""
        self.tried += 1
        try:
            reply = self._send(files_of(self.tried, self._populations))
        except requests.RequestException:
            self.cut_off.add(self.tried)
            return None
        if reply.ok:
            self.acknowledged.add(self.tried)
        return reply

    def _send(self, files):
        body = io.BytesIO()
        with zipfile.ZipFile(body, "w") as archive:
            version = {"time": 1, "files": {kind: {"path": kind} for kind in files}}
            archive.writestr(
                "workspace.json",
                json.dumps({"format": 1, "name": "", "studies": [{"name": "S", "versions": [version]}]}),
            )
            for kind, text in files.items():
                archive.writestr(kind, text)
        return self.client.post("api/workspace/import", data=body.getvalue())

    def audit(self):
        """The serials that are held. Fails if a save is half there, there twice, lost, or there though refused."""
        held = []
        with zipfile.ZipFile(io.BytesIO(self.client.post("api/workspace/export").content)) as archive:
            for study in json.loads(archive.read("workspace.json"))["studies"]:
                for version in study["versions"]:
                    files = {kind: archive.read(file["path"]).decode() for kind, file in version["files"].items()}
                    held.append(int(files["climate"].rpartition(",")[2]))
                    assert files == files_of(held[-1], self._populations)
        assert len(set(held)) == len(held)
        assert self.acknowledged <= set(held) <= self.acknowledged | self.cut_off
        return set(held)
