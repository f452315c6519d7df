"""Findings about entered data, placed beside the row or output that can mend them."""

from collections import defaultdict
from functools import cached_property

from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from cfpweb.accounts.models import User
from cfpweb.engine.result import Finding
from cfpweb.language import local, sentences
from cfpweb.studies import screening
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_enter

MOST_AT_ONCE = 200  # Rows. A longer study's doubts follow in a request of their own, so that saving stays quick.


def _is_about_all_rows(finding: Finding) -> bool:
    """A table that is half filled in does not balance."""
    return finding.code in ("mass-balance", "waste-unlisted") and not finding.lines


class Doubts:
    def __init__(self, study: Study, reader: User, *, may_follow: bool = True) -> None:
        self.study = study
        self.reader = reader
        self.may_follow = may_follow

    @cached_property
    def follows(self) -> bool:
        return self.may_follow and self.study.lines.count() > MOST_AT_ONCE

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        if self.study.is_frozen or self.follows:
            return ()
        return screening.open_findings(self.study, self.reader)

    @cached_property
    def _may_be_half_filled(self) -> bool:
        return may_enter(self.reader, self.study) and any(_is_about_all_rows(finding) for finding in self.findings)

    def _text(self, finding: Finding) -> str:
        """While the rows do not balance, one may be blamed for the gap that a missing one leaves."""
        if self._may_be_half_filled and (_is_about_all_rows(finding) or finding.code == "implausible-amount"):
            return sentences([_("If rows are still to come, enter them first."), local(finding.text)])
        return local(finding.text)

    @cached_property
    def _texts(self) -> dict[str, list[str]]:
        """By place, such as “line:L7”."""
        texts = defaultdict(list)
        rows_with_text = {finding.subject for finding in self.findings if finding.about == "line"}
        for finding in self.findings:
            texts[f"{finding.about}:{finding.subject}"].append(self._text(finding))
            for key in finding.lines:
                if key in rows_with_text:
                    continue
                if len(finding.lines) == 1:
                    texts[f"line:{key}"].append(local(finding.text))
                else:
                    texts[f"line:{key}"].append(_("In doubt with other rows. See the note above them."))
                rows_with_text.add(key)
        return dict(texts)

    def _paragraphs(self, place: str) -> SafeString:
        return format_html_join("", '<p class="doubt">{}</p>', ((text,) for text in self._texts.get(place, [])))

    def at(self, about: str, subject: str) -> SafeString:
        """It is there even when empty, since an edit elsewhere can raise a doubt here."""
        place = f"{about}:{subject}"
        return format_html('<div class="doubts" data-doubts="{}">{}</div>', place, self._paragraphs(place))

    @property
    def of_the_study(self) -> SafeString:
        return self.at("study", "study")

    @property
    def by_place(self) -> list[tuple[str, SafeString]]:
        return [(place, self._paragraphs(place)) for place in self._texts]

    @property
    def with_links(self) -> list[tuple[str, str]]:
        """Each text, and the address at which it is mended, if there is one."""
        return [(local(finding.text), self._address(finding)) for finding in self.findings]

    def _address(self, finding: Finding) -> str:
        find = reverse("find", args=[self.study.pk])
        if finding.about != "study":
            return f"{find}?{urlencode({'kind': finding.about, 'key': finding.subject})}"
        if finding.lines:
            return f"{find}?{urlencode({'kind': 'line', 'key': finding.lines[0]})}"
        return ""
