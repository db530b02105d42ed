"""Kills a web process again and again while it saves."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from tests.hosting.cluster import Web
from tests.hosting.saving import GENEROUS, Saver
from tests.hosting.using import Client
from tests.servers import wait_for


def kill_during_saves(kills, database_url=""):
    """Returns each saver with the serials that the store holds at the end. Fails if any save is lost or half there."""
    settings = {"hosted": True, "visitor_uploads": True, "start_worker": False, "web_processes": 1, **GENEROUS}
    # With --preload, gunicorn replaces a dead process at once.
    with Web("--preload", database_url=database_url, **settings) as web, ThreadPoolExecutor() as pool:
        web.wait_until_up()
        savers, stop, chance = [Saver(Client(web.url)) for _ in range(3)], threading.Event(), random.Random(1)

        def keep_saving(saver):
            saver.client.get("")  # the page sets the cookie
            while not stop.is_set():
                reply = saver.save()
                assert reply is None or reply.ok, reply.text

        def saved():
            for each in running:
                if each.done():
                    each.result()
            return sum(len(saver.acknowledged) for saver in savers)

        running = [pool.submit(keep_saving, saver) for saver in savers]
        try:
            for _ in range(kills):
                before = saved()
                wait_for(lambda before=before: saved() > before + len(savers), 120)
                time.sleep(chance.uniform(0, 0.05))
                (process,) = psutil.Process(web.process.pid).children()
                process.kill()
        finally:
            stop.set()
        for each in running:
            each.result()
        return [(saver, saver.audit()) for saver in savers]
