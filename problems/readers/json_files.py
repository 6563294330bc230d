"""Problems in JSON."""

from problems.delivery import ProductionDelivery
from problems.problem import Problem
from problems.readers.source import Source
from problems.records import check_keys


def is_json(source: Source) -> bool:
    return source.text.lstrip().startswith(("{", "["))


def read_json(source: Source) -> Problem:
    source.expect("production-delivery")
    record = source.json
    check_keys(record, ("problem", "name", "costing", "rates", "depots", "orders"), "The file")
    if record.get("problem", "production-delivery") != "production-delivery":
        raise source.error(f"a file with orders is a production-delivery problem, not {record['problem']!r}")
    if missing := [key for key in ("costing", "rates", "depots", "orders") if key not in record]:
        raise source.error(f"there is no {missing[0]!r}")
    parts = record["orders"], record["depots"], record["rates"]
    return ProductionDelivery(*parts, costing=record["costing"], name=str(record.get("name", source.stem)))
