"""The OpenAPI document, in the forms that generators of clients understand."""

from typing import Any

BINARY = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


def for_generators(document: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = _without_tuples(document)
    schemas = plain["components"]["schemas"]
    for name, schema in schemas.items():
        schema["title"] = name  # two classes may share a name, but never a key
        # An object without a name of its own is named after its place, as in EvaluationRequest.
        for field, own in schema.get("properties", {}).items():
            if name + field.title().replace("_", "") in schemas:
                own["title"] = f"{field} given"
    for path in plain["paths"].values():
        for route in path.values():
            content = route["responses"].get("200", {}).get("content", {})
            if content and not any("json" in kind or "text" in kind for kind in content):
                content |= BINARY
    return plain


def _without_tuples(schema: Any) -> Any:
    """A tuple of like things as an array of fixed length."""
    if isinstance(schema, list):
        return list(map(_without_tuples, schema))
    if not isinstance(schema, dict):
        return schema
    own = {name: _without_tuples(part) for name, part in schema.items()}
    if (items := own.get("prefixItems")) and all(item == items[0] for item in items):
        own["items"] = own.pop("prefixItems")[0]
    return own
