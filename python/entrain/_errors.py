class Error(Exception):
    """The base of Entrain's own exceptions."""

    __module__ = "entrain"


class InputError(Error, ValueError):
    """A bad file, option or graph."""

    __module__ = "entrain"


class ResourceError(Error, RuntimeError):
    """Too little memory or disk, or no usable device."""

    __module__ = "entrain"


class EntrainWarning(UserWarning):
    """What the command would print as a warning, such as a run that did not converge."""

    __module__ = "entrain"
