"""Issuing and checking API tokens."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext
from rest_framework import authentication, exceptions

from apps.studies.locking import unless_busy
from apps.studies.models import ApiToken

# Recording every use would make each API read a database write.
LAST_USED_RESOLUTION = timedelta(minutes=10)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def issue_token(user: Any, name: str) -> str:
    """The token itself, which is never stored."""
    token = f"rcm_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(user=user, name=name, digest=_digest(token))
    return token


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[Any, ApiToken]:
        token = (
            ApiToken.objects.select_related("user").filter(digest=_digest(key), user__is_active=True).first()
        )
        if token is None:
            raise exceptions.AuthenticationFailed(gettext("This token is unknown, or has been revoked."))
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > LAST_USED_RESOLUTION:
            with unless_busy():
                ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token
