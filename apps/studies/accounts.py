"""The one-time links by which people get a password. No account ever has a default one."""

from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode


def first_account_token() -> str | None:
    """Derived from the secret key, and void as soon as any account exists."""
    if User.objects.exists():
        return None
    return salted_hmac("first-account", "", algorithm="sha256").hexdigest()[:32]


def first_account_path() -> str | None:
    token = first_account_token()
    return reverse("first-account", args=[token]) if token else None


def set_password_path(user: User) -> str:
    """Works once, for three days."""
    user_id = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("set-password", args=[user_id, default_token_generator.make_token(user)])
