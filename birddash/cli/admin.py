"""Manage the people of a hosted site."""

from collections.abc import Callable
from contextlib import closing
from typing import Annotated

import typer

from birddash.service import Services, admin, load_config, open_services

commands = typer.Typer(no_args_is_help=True, help=__doc__)

Workspace = Annotated[str, typer.Argument(help="The workspace's name.")]
Login = Annotated[str, typer.Argument(metavar="USER_NAME")]


@commands.command("create-owner")
def create_owner(workspace: Workspace) -> None:
    """Print a link that makes its user an owner of the workspace, which is made if it is new."""
    _print_link(lambda services: admin.create_owner(services, workspace), "choose a user name and a password")


@commands.command()
def invite(
    workspace: Workspace, role: Annotated[str, typer.Option(help="owner, editor or viewer.")] = "editor"
) -> None:
    """Print a link with which one person joins a workspace."""
    _print_link(lambda services: admin.invite(services, workspace, role), f"join as {role}")


@commands.command("reset-password")
def reset_password(login: Login) -> None:
    """End someone's password and logins, and print a link with which they set a new password."""
    _print_link(lambda services: admin.reset_password(services, login), "set a new password")


@commands.command()
def remove(login: Login) -> None:
    """Remove someone from the site, with their invitations and share links. What they saved stays."""
    with closing(open_services(load_config())) as services:
        orphaned = admin.remove(services, login)
    typer.echo(f"Removed {login}.")
    for name in orphaned:
        typer.echo(f"{name} now has no owner. Give it one with `birddash admin create-owner`.")


@commands.command("list")
def list_people() -> None:
    """List the workspaces and who is in them."""
    with closing(open_services(load_config())) as services:
        workspaces, in_none = admin.everyone(services)
    for name, members in workspaces.items():
        typer.echo(name)
        for line in [f"{each.role:<7} {each.login} ({each.name})" for each in members] or ["nobody has joined"]:
            typer.echo(f"  {line}")
    if in_none:
        typer.echo(f"In no workspace: {', '.join(in_none)}")
    if not workspaces:
        typer.echo("There are no workspaces yet. Make one with `birddash admin create-owner NAME`.")


def _print_link(make: Callable[[Services], str], purpose: str) -> None:
    """Only the link goes to standard output."""
    config = load_config()
    with closing(open_services(config)) as services:
        path = make(services)
    typer.echo(f"Open this link to {purpose}. It works once, within {config.invitation_days:g} days.", err=True)
    typer.echo(config.site_url("http://127.0.0.1:8050") + path)
    if not config.public_url:
        typer.echo("If the site has another address, set BIRDDASH_PUBLIC_URL, or change the link's start.", err=True)
