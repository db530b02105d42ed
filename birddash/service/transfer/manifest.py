"""`workspace.json`, which says what the plain files of an exported workspace are."""

from typing import Annotated

from pydantic import BaseModel, Field

FORMAT = 1
FILE_NAME = "workspace.json"


class ListedFile(BaseModel):
    path: str
    source: str = ""


class ListedVersion(BaseModel):
    author: str = ""
    note: str = ""
    time: Annotated[float, Field(ge=0, le=2**33)]  # seconds since 1970
    files: Annotated[dict[str, ListedFile], Field(min_length=1)]  # by kind


class ListedStudy(BaseModel):
    name: str
    description: str = ""
    simulated: bool = False
    versions: Annotated[list[ListedVersion], Field(min_length=1)]  # oldest first


class ListedWorkspace(BaseModel):
    format: int = FORMAT
    name: str
    studies: list[ListedStudy]
