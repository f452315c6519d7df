from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("review", "0002_imported_evidence"), ("sheets", "0004_evidence_moved")]

    operations = [migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel(name="Evidence")])]
