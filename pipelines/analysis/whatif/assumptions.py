"""Changes to the valuation basis."""

from __future__ import annotations

from typing import Any

from pydantic import ValidationError

from lifecap.close.findings import suggestion
from lifecap.close.stored import stored_basis
from lifecap.filings.pack import shown
from lifecap.pipelines.analysis.whatif.actions import Assumption
from lifecap.pipelines.analysis.whatif.books import Books
from lifecap.pipelines.analysis.whatif.reserves import products_in_force, require_projection, reserves_following
from lifecap.valuation.basis import MORBIDITY, ON_LIVES, Basis, Product

# Under IFRS 17, the effect of a financial assumption goes to income and not to the contractual service margin.
_FINANCIAL = ("crediting_rate", "crediting_spread", "indexation")
_SCALES = {"mortality": ON_LIVES, "incidence": MORBIDITY, "termination": MORBIDITY[1:]}
_BY_LOSS_RATIO = {"mortality": "group_life", "incidence": "health"}
_SEVERAL = {"expenses": ("expense_per_policy", "expense_share_of_premium"), "dividends": ("dividends", "bonus")}


def keys_of(product: Product, action: Assumption) -> list[str]:
    """The product's settings that the action moves. Of a product of the insurer's own model, those that it might."""
    name = action.assumption
    if name in _SCALES:
        return (
            ["loss_ratio"]
            if product.kind == _BY_LOSS_RATIO.get(name)
            else [f"{name}_scale"] * (product.kind in _SCALES[name])
        )
    if name == "lapse" and product.kind == "payout_annuity":
        return []
    if product.own_model or name == "expense_inflation":
        return [name]
    if name == "improvement" and action.plus is not None:
        return [name] * (product.kind in ON_LIVES)
    keys = _SEVERAL.get(name, (name,))
    may_be_nil = action.plus is not None and name in ("lapse", "commission")
    return [
        key
        for key in keys
        if may_be_nil or getattr(product, key) not in (None, {}, [0.0], 0.0 if name in _SEVERAL else None)
    ]


def products_moved(books: Books, basis: Basis, action: Assumption) -> list[str]:
    return [
        code
        for code in products_in_force(books)
        if code in (action.product or [code])
        and (product := basis.products[code]).kind in (action.kind or [product.kind])
        and keys_of(product, action)
    ]


def change_assumption(books: Books, action: Assumption) -> None:
    basis, place = stored_basis(books.warehouse), books.place
    for key, known in (
        ("product", list(basis.products)),
        ("kind", sorted({each.kind for each in basis.products.values()})),
    ):
        for value in getattr(action, key):
            if value not in known:
                hint = suggestion(value, known) or f" It has {', '.join(known)}."
                raise place.refusal(key, value, f"is not a {key} of this close.{hint}")
    products = products_moved(books, basis, action)
    if unmoved := [code for code in action.product if code not in products]:
        raise place.refusal("product", unmoved[0], f"has no policies whose {action.assumption} can move. Take it out.")
    if not products:
        raise place.refusal(
            "assumption", action.assumption, "is not in the basis of any of these policies. Choose another."
        )
    require_projection(books, products, guarantees=False)
    with reserves_following(books, products):
        definition = _changed(books, basis, products, action).model_dump_json(exclude_unset=True)
        books.edit("basis", "update basis set definition = $definition", {"definition": definition})
    if any(basis.products[code].guarantee_scenarios for code in products):
        books.note("The costs of guarantees from your own model stay as they are.")
    query = "select exact_sum(gross_amount) from reconciling_values where item = 'policy_liabilities'"
    books.rerun.refresh("reconciling_values")
    books.unmoved(books.warehouse.scalar(query), "reserves with no policy rows, which follow no assumption")
    if books.accounting.csm_absorbs and books.has("csm") and action.assumption not in _FINANCIAL:
        absorbed = max(books.gain(), min(books.balance("csm"), 0))
        books.post("csm", -absorbed)
        if absorbed:
            books.note(
                f"The contractual service margin moves by {shown(absorbed)} in place of earnings, as if all policies "
                "were one group. `csm_absorbs = false` takes that to earnings."
            )
    books.book()


def _changed(books: Books, basis: Basis, products: list[str], action: Assumption) -> Basis:
    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: moved(each) for key, each in value.items()}
        if isinstance(value, list):
            return [moved(each) for each in value]
        if isinstance(value, str):
            raise books.place.refusal(
                "assumption", action.assumption, f"is the scale {value} here, not a rate. Move mortality instead."
            )
        new = value + action.plus if action.change is None else value * (1 + action.change)
        return min(max(new, 0), 1) if action.assumption == "lapse" else new

    content = basis.model_dump(exclude_unset=True)
    if action.assumption == "expense_inflation":
        content["expense_inflation"] = moved(basis.expense_inflation)
    for code in () if action.assumption == "expense_inflation" else products:
        product, table = basis.products[code], content["products"][code]
        for key in () if product.own_model else keys_of(product, action):
            table[key] = moved(getattr(product, key) or (0.0 if key == "improvement" else getattr(product, key)))
            for risk_class in table.get("risk_classes", {}).values():
                if risk_class.get(key) is not None:
                    risk_class[key] = moved(risk_class[key])
    try:
        return Basis.model_validate(content)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        message = f"takes {'.'.join(map(str, error['loc']))} out of its range: {error['msg']}. Give a smaller change."
        raise books.place.refusal(action.sized_by, action.size(), message) from invalid
