"""What a regime is made of, and how its return is put together."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from pydantic import BaseModel

from lifecap.close.findings import Finding, Refusal
from lifecap.close.settings import Settings
from lifecap.close.stage import TEMPLATES
from lifecap.lines.adjustments import CALCULATED, ENTERED, Adjustment, adjusted, marked
from lifecap.lines.bearing import idle_parameters
from lifecap.lines.capital_return import CapitalReturn, Detail, Form, Note, Proof, parameter_note
from lifecap.lines.expression import CalculationError
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.adjusting import adjustment_notes, effect_note, parted_notes, read_adjustments
from lifecap.regimes.details import Inputs, classify
from lifecap.regimes.standing import Standing
from lifecap.valuation.curves import Curve
from lifecap.valuation.runs import PolicySet, Run

if TYPE_CHECKING:
    from lifecap.close.warehouse import Warehouse

Elections = TypeVar("Elections", bound=BaseModel)
Chosen = TypeVar("Chosen", bound=BaseModel, covariant=True)
Found = TypeVar("Found")
_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Context(Generic[Chosen]):
    warehouse: Warehouse
    settings: Settings
    parameters: Parameters
    elections: Chosen
    keep_policies: bool = True  # whether details list each policy, which takes longer than the figures need
    _done: dict[Any, Any] = field(default_factory=dict, repr=False)

    def once(self, work: Callable[[Context[Chosen]], Found]) -> Found:
        """For what every set's runs need, and takes a query to find."""
        if work not in self._done:
            self._done[work] = work(self)
        return cast(Found, self._done[work])


@dataclass(frozen=True)
class Regime(Generic[Elections]):
    name: str
    title: str
    regulator: str
    rules: str
    elections: type[Elections]
    quarterly: tuple[str, ...]  # the elections that go out of date, and so shouldn't come from entity.toml
    reads: tuple[str, ...]  # the exposures and valuations that it classifies
    details: tuple[Detail, ...]  # each is made by the file of its name, less the regime's, in the regime's sql/
    runs: Callable[[Context[Elections], PolicySet], list[Run]]
    asset_runs: Callable[[Context[Elections], str, Curve], list[Run]]  # given a currency and the regime's curve for it
    refusals: Callable[[Context[Elections]], list[Finding]]  # what it lacks, judged from the extracts alone
    bindings: Callable[[Context[Elections]], dict[str, Any]]  # the values that its SQL names
    lines: Callable[[Inputs, Parameters, Elections], Graph]
    form: Callable[[Context[Elections], Mapping[str, float]], Form]
    standing: Callable[[CapitalReturn], Standing]  # its column of the side by side
    # Runs whose size depends on the first round, which is in `set_results` and `policy_results` by then.
    second_runs: Callable[[Context[Elections], PolicySet], list[Run]] | None = None
    # Makes the temporary tables that several details read, and gives `Inputs.outline`.
    prepare: Callable[[Context[Elections]], Any] | None = None
    needs_curves: bool = True  # one that reads only booked values doesn't, and asks for no runs
    # Whether an unconfirmed parameter that only scales nil is no open point. Safe only if its SQL reads none of them.
    excuses_idle_parameters: bool = False
    looks_back: int = 0  # the quarters of earlier closes whose lines it reads, from `earlier_lines`
    # The sums and cross-references of its reporting templates, whose cells are lines. See `lines/templates.py`.
    template_proofs: Callable[[Mapping[str, float]], list[Proof]] | None = None
    # For a close under another date's rules: remakes the extracts that follow the rules, and says what it did.
    restate: Callable[[Context[Elections]], list[Note]] | None = None
    modules: tuple[str, ...] = ()  # finer lines that such a comparison shows, each under its line of the summary

    @property
    def parameter_file(self) -> Path:
        """Or folder, where the rules are long."""
        folder = _HERE / self.name / "parameters"
        return folder if folder.is_dir() else folder.with_suffix(".toml")

    def compute(self, context: Context[Elections]) -> CapitalReturn:
        if "policy_results" in self.reads:
            context.warehouse.define(_HERE / "macros.sql")
        outline = self.prepare(context) if self.prepare else None
        given = (context.warehouse, context.parameters, self.name, self.details, self.bindings(context))
        inputs = classify(*given, keep_policies=context.keep_policies)
        inputs = replace(inputs, outline=outline)
        graph = self.lines(inputs, context.parameters, context.elections)
        taken = {(leaf.detail, leaf.name) for each in graph.lines.values() for leaf in each.expression.leaves()}
        if dropped := [f"{line} in {table}" for table, line in inputs.totals if (table, line) not in taken]:
            raise Refusal(f"no line of the return takes the rows filed under {', '.join(dropped)}.")
        adjustments = read_adjustments(context.warehouse, self.name, graph)
        amounts, form, of_templates = self._drawn_up(context, graph)
        if failed := [*_failures(form.proofs), *_failures(of_templates, TEMPLATES)]:
            raise Refusal(*failed)
        form.proofs += of_templates
        if adjustments:
            graph, amounts, form = self._adjusted(context, graph, adjustments, amounts, form.proofs)
        shared = context.warehouse.rows(_HERE / "open_points.sql", {"regime": self.name})
        form.open_points += [Note(*row) for row in shared]
        used = context.parameters.used()
        idle = idle_parameters(graph, amounts) if self.excuses_idle_parameters else set()
        for parameter in used:
            excused = parameter.status == "unconfirmed" and parameter.name in idle
            if parameter.status != "confirmed" and not excused:
                form.open_points.append(parameter_note(parameter, self.name))
        settings = context.settings
        return CapitalReturn(
            regime=self.name,
            title=self.title,
            regulator=self.regulator,
            rules=self.rules,
            insurer=settings.name,
            valuation_date=settings.valuation_date,
            currency=settings.currency,
            graph=graph,
            parameters=used,
            details=list(self.details),
            form=form,
            adjustments=adjustments,
        )

    def _drawn_up(self, context: Context[Elections], graph: Graph) -> tuple[dict[str, float], Form, list[Proof]]:
        """The amounts, the form and the templates' proofs."""
        try:
            amounts = graph.evaluate()
            # A regime picks lines by how their codes begin or end, so it is not shown those of the adjustments.
            own = {code: each for code, each in amounts.items() if not code.startswith((ENTERED, CALCULATED))}
            form = self.form(context, own)
        except CalculationError as error:
            raise Refusal(f"the return can't be calculated: {error}.") from error
        return amounts, form, self.template_proofs(own) if self.template_proofs else []

    def _adjusted(
        self,
        context: Context[Elections],
        calculated: Graph,
        adjustments: list[Adjustment],
        before: Mapping[str, float],
        proofs: list[Proof],
    ) -> tuple[Graph, dict[str, float], Form]:
        """The proofs stay those of the calculation, which is what ties to the books. Any that now part are named."""
        graph = adjusted(calculated, adjustments)
        amounts, form, of_templates = self._drawn_up(context, graph)
        form.open_points[:0] = [
            *adjustment_notes(calculated, adjustments, amounts),
            effect_note(before, amounts),
            *parted_notes(form.proofs, of_templates),
        ]
        codes = {each.line for each in adjustments}
        summary = [
            replace(row, label=marked(row.label)) if row.label and row.line in codes else row for row in form.summary
        ]
        return graph, amounts, replace(form, summary=summary, proofs=proofs)


def _failures(proofs: list[Proof], topic: str | None = None) -> list[Finding]:
    return [
        Finding(f"{each.label}: expected {each.expected:,.2f}, found {each.found:,.2f}.", topic=topic)
        for each in proofs
        if not each.holds
    ]
