import uuid

from django.apps.registry import Apps
from django.db import migrations, models

NAMESPACE = uuid.UUID("6f1d3b0e-52a7-4c89-9d41-8e0c7a3f25b6")


def fill(apps: Apps, _schema_editor: object) -> None:
    model = apps.get_model("factors", "LibraryFactor")
    rows = list(model.objects.only("key", "caution"))
    for row in rows:
        row.uuid = uuid.uuid5(NAMESPACE, row.key)
        row.has_proxy_aliases = "替代数据" in row.caution
    model.objects.bulk_update(rows, ["uuid", "has_proxy_aliases"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [("factors", "0001_initial")]

    operations = [
        migrations.AddField(model_name="libraryfactor", name="uuid", field=models.UUIDField(null=True)),
        migrations.AddField(
            model_name="libraryfactor", name="has_proxy_aliases", field=models.BooleanField(default=False)
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
        migrations.AlterField(
            model_name="libraryfactor", name="uuid", field=models.UUIDField(editable=False, unique=True)
        ),
    ]
