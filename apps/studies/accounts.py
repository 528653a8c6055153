"""The one-time links by which people get a password. No account ever has a default one."""

import logging
from smtplib import SMTPException

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext

logger = logging.getLogger(__name__)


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


def mail_password_link(request: HttpRequest, user: User) -> bool:
    """Whether it was sent."""
    if not (settings.EMAIL_ENABLED and user.email):
        return False
    body = gettext(
        "Your username is %(name)s. Choose a password at this link, which works once, for three days:"
    )
    link = request.build_absolute_uri(set_password_path(user))
    try:
        send_mail(
            gettext("Your password for RCM Planner"), f"{body % {'name': user}}\n\n{link}", None, [user.email]
        )
    except (OSError, SMTPException) as error:
        logger.warning("A password link could not be mailed (%s)", error)
        return False
    return True
