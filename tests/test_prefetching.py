from django.db.models import prefetch_related_objects

from apps.assets.models import Asset, Function


def test_links_to_more_than_a_thousand_records_are_prefetched(study, django_assert_num_queries):
    assets = Asset.objects.bulk_create(Asset(study=study, code=str(n), name="Pump") for n in range(1200))
    functions = [Function(study=study, asset_id=asset.pk) for asset in assets[1:]]
    with django_assert_num_queries(1):
        prefetch_related_objects(functions, "asset")
        assert [function.asset.code for function in functions] == [asset.code for asset in assets[1:]]
