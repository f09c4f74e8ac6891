"""A route for monitors and load balancers. It needs no token, so it tells nothing else."""

import logging

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse

from ledger.core.errors import LedgerError


def add_routes(app: FastAPI) -> None:
    app.api_route("/health", methods=["GET", "HEAD"])(health)


def health(request: Request) -> Response:
    try:
        request.app.state.figures.view()
    except LedgerError as error:
        logging.getLogger("uvicorn.error").error("%s", error)
        return JSONResponse({"status": "unavailable"}, 503, {"Retry-After": "10"})
    return JSONResponse({"status": "ok"})
