from apps.sil.forms import BarrierForm, HazardForm, PolicyForm
from apps.sil.models import Barrier, Hazard, Policy, SystemRate
from apps.studies.rest.serializers import RecordSerializer


class SilPolicySerializer(RecordSerializer):
    example = {"source": "The operator's safety case"}

    class Meta:
        model = Policy
        fields = PolicyForm.Meta.fields


class SystemRateSerializer(RecordSerializer):
    example = {"name": "Flooding of the site", "tar_per_hour": 1e-07}

    class Meta:
        model = SystemRate
        fields = ["name", "tar_per_hour"]


class HazardSerializer(RecordSerializer):
    example = {
        "code": "H9",
        "function": "Stop the inflow at high level",
        "name": "The wet well overflows",
        "tar_per_hour": 1e-08,
    }

    class Meta:
        model = Hazard
        fields = [*HazardForm.Meta.fields]


class BarrierSerializer(RecordSerializer):
    example = {"hazard": 1, "name": "Overflow weir"}

    class Meta:
        model = Barrier
        fields = ["hazard", *BarrierForm.Meta.fields]
