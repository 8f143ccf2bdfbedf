"""What arrives and leaves over HTTP: routes, bodies, keys, health and the OpenAPI document."""
