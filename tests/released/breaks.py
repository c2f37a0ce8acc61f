"""What in an OpenAPI document would break a program that was written against an earlier one."""

LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def breaks(old, new):
    def schemas(before, after, place, sent):
        """A request must still be taken whole, and a reply must still hold what it held."""
        was, now = forms(old, before), forms(new, after)
        # Each form of a request must still be taken; each form of a reply must still be given.
        for form in was:
            tries = [list(compare(form, other, place, sent)) for other in now]
            yield from min(
                tries, key=lambda found: (any("type" in each for each in found), len(found))
            )
        if (
            not sent
            and any(f.get("type") == "null" for f in now)
            and was != [{}]
            and not any(f.get("type") == "null" for f in was)
        ):
            yield f"{place} can now be null"

    def compare(was, now, place, sent):
        types = was.get("type"), now.get("type")
        wider, narrower = types if not sent else types[::-1]
        if wider is not None and wider != narrower and (wider, narrower) != ("number", "integer"):
            yield f"{place} changed its type"
            return
        if values(now) is not None and (
            lost := (values(was) or {"others"} if sent else values(was) or set()) - values(now)
        ):
            yield f"{place} lost the values {sorted(lost)}"
        if sent:
            for limits, sign in ((LOWER, 1), (UPPER, -1)):
                for name in limits:
                    if name in now and (name not in was or sign * (now[name] - was[name]) > 0):
                        yield f"{place} has a tighter {name}"
            if "default" in was and was["default"] != now.get("default"):
                yield f"{place} changed its default"
            for name in set(now.get("required", ())) - set(was.get("required", ())):
                yield f"{place}.{name} is now required"
        else:
            for name in set(was.get("required", ())) - set(now.get("required", ())):
                yield f"{place}.{name} can now be missing"
        for name, own in was.get("properties", {}).items():
            if name not in now.get("properties", {}):
                yield f"{place}.{name} is gone"
            else:
                yield from schemas(own, now["properties"][name], f"{place}.{name}", sent)
        for part in ("items", "additionalProperties"):
            if isinstance(was.get(part), dict) and isinstance(now.get(part), dict):
                yield from schemas(was[part], now[part], f"{place}[]", sent)

    def contents(before, after, place, sent):
        for kind, own in before.get("content", {}).items():
            if kind not in after.get("content", {}):
                yield f"{place} is no longer {kind}"
            else:
                yield from schemas(
                    own.get("schema", {}), after["content"][kind].get("schema", {}), place, sent
                )

    def as_object(route):
        listed = route.get("parameters", ())
        required = [each["name"] for each in listed if each.get("required")]
        return {
            "properties": {each["name"]: each["schema"] for each in listed},
            "required": required,
        }

    for path, methods in old["paths"].items():
        for method, before in methods.items():
            place = f"{method.upper()} {path}"
            after = new["paths"].get(path, {}).get(method)
            if after is None:
                yield f"{place} is gone"
                continue
            yield from schemas(as_object(before), as_object(after), f"{place} parameters", True)
            yield from contents(
                before.get("requestBody", {}), after.get("requestBody", {}), f"{place} body", True
            )
            for status, reply in before["responses"].items():
                if status not in after["responses"]:
                    yield f"{place} no longer gives {status}"
                else:
                    yield from contents(
                        reply, after["responses"][status], f"{place} {status}", False
                    )


def forms(document, schema):
    """The alternatives of a schema, each with the keywords that stand beside them."""
    if "$ref" in schema:
        named = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        return forms(document, named | {k: v for k, v in schema.items() if k != "$ref"})
    if listed := schema.get("anyOf") or schema.get("oneOf"):
        beside = {k: v for k, v in schema.items() if k not in ("anyOf", "oneOf")}
        return [form for each in listed for form in forms(document, beside | each)]
    return [schema]


def values(schema):
    return (
        {schema["const"]}
        if "const" in schema
        else set(schema["enum"])
        if "enum" in schema
        else None
    )
