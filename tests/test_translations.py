import gettext
import re

from cfpweb import paths
from scripts.messages import source_messages, translations


def test_every_message_is_translated_with_the_same_places():
    known = translations()
    assert set(known) == set(source_messages())
    compiled = gettext.translation("django", paths.LOCALE, ["zh_Hans"])
    for english, chinese in known.items():
        assert chinese, english
        assert compiled.gettext(english) == chinese, "Run scripts/messages.py"
        assert sorted(re.findall(r"%\(\w+\)s|%%", english)) == sorted(re.findall(r"%\(\w+\)s|%%", chinese))
