"""The report as PDF."""

import threading

from cfpweb.engine.memory import collector_paused
from cfpweb.reports.blocks import Document
from cfpweb.reports.typesetting import Typesetter
from cfpweb.reports.volumes import render_in_volumes, volume_end

_lock = threading.Lock()  # The cached fonts are not to be shared between threads.


def render_pdf(document: Document) -> bytes:
    with _lock, collector_paused():
        typesetter = Typesetter(document)
        if volume_end(document.body) is None:
            return typesetter.report(document.body).write_pdf()
        return render_in_volumes(typesetter)
