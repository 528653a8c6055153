from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("lifedata", "0001_initial")]

    operations = [
        migrations.RenameField("dataset", "asset", "component"),
        migrations.RenameField("historicaldataset", "asset", "component"),
    ]
