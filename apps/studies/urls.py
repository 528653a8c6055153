from django.contrib.auth.views import LogoutView
from django.urls import path

from apps.studies.views import accounts, studies, table_export, users

site_urlpatterns = [
    path("", studies.study_list, name="studies"),
    path("new-study/", studies.new_study, name="new-study"),
    path("export-table/", table_export.export_table, name="export-table"),
    path("account/first/<str:token>/", accounts.first_account, name="first-account"),
    path("account/sign-in/", accounts.sign_in, name="sign-in"),
    path("account/sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/password/", accounts.ChangePassword.as_view(), name="change-password"),
    path("account/set-password/<uidb64>/<token>/", accounts.SetPassword.as_view(), name="set-password"),
    path("account/forgotten-password/", accounts.forgotten_password, name="forgotten-password"),
    path("account/tokens/", accounts.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", accounts.revoke_token, name="revoke-token"),
    path("users/", users.users, name="users"),
    path("users/<int:pk>/password-link/", users.password_link, name="password-link"),
    path("users/<int:pk>/active/", users.set_active, name="set-active"),
]

urlpatterns = [
    path("settings/", studies.settings, name="settings"),
    path("delete/", studies.delete_study, name="delete"),
    path("members/", studies.members, name="members"),
    path("members/<int:pk>/remove/", studies.remove, name="remove-member"),
    path("history/", studies.history, name="history"),
]
