"""The dashboard: a live wind tunnel for JupyterLab. It uses only cyibm's public API."""

try:
    from cyibm.widgets.dashboard import Dashboard
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"the dashboard needs {error.name}; install cyibm with its lab extra", name=error.name
    ) from error

__all__ = ["Dashboard"]
